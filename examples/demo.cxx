// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// domain-informed-demo FOLDER: coarsens a phantom of folded cortex, restores it by each method, and
// prints the errors. The phantom, the results and the previews are left in FOLDER.

#include "io/image_file.h"
#include "io/png.h"
#include "io/program.h"
#include "io/file_job.h"


#include <cmath>
#include <filesystem>
#include <iomanip>
#include <iostream>

namespace
{
using namespace dii::detail;

constexpr Index Side = 96;
constexpr Index Factor = 3;

enum class Tissue : std::uint8_t
{
  Grey,
  White,
  Fluid
};

Tissue
TissueAt(const Point & voxel)
{
  const Point  x = Translation({ -47.5, -47.5, -47.5 })(voxel);
  const double folds = std::sin(x[0] / 3.1 + 1) + std::sin(x[1] / 3.7 + x[2] / 9) + std::cos(x[2] / 3.4 + x[0] / 11);
  const double depth = 36 + 3.2 * folds - std::hypot(x[0], x[1], x[2]);
  if (depth < 0 || std::hypot(x[0] / 5, x[1] / 13, x[2] / 7) < 1)
  {
    return Tissue::Fluid;
  }
  return depth < 7 ? Tissue::Grey : Tissue::White;
}

/** Like perfusion: each tissue has its own level, and varies smoothly about it. */
double
TruthAt(const Point & x)
{
  switch (TissueAt(x))
  {
    case Tissue::Grey:
      return 60 + 15 * std::sin(x[0] / 9) * std::cos(x[1] / 11 + x[2] / 14);
    case Tissue::White:
      return 22 + 5 * std::cos(x[0] / 12 + x[2] / 8);
    default:
      return 2;
  }
}

double
VoxelMeanAt(const Point & centre)
{
  double sum = 0;
  for (const double z : { -1, 0, 1 })
  {
    for (const double y : { -1, 0, 1 })
    {
      for (const double x : { -1, 0, 1 })
      {
        sum += TruthAt(Translation({ x, y, z })(centre));
      }
    }
  }
  return sum / 27;
}

class Warnings : public Reporter
{
  void
  ShowWarning(const std::string & text) override
  {
    std::cerr << text << '\n';
  }
};

std::vector<float>
Write(const std::string & path, Index factor, const std::function<double(const Point &)> & valueAt)
{
  const Index  side = Side / factor;
  const auto   spacing = static_cast<double>(factor);
  const double first = (spacing - 1) / 2;
  const Affine toRas = Translation({ first, first, first }) * Scaling({ spacing, spacing, spacing });
  ImageHeader  header;
  header.grid = { { side, side, side }, FlipRasLps() * toRas };
  std::vector<float> values(side * side * side);
  for (Index i = 0; i < side * side * side; ++i)
  {
    values[i] = static_cast<float>(valueAt(toRas(ToPoint({ i % side, i / side % side, i / side / side }))));
  }
  OutputFiles files(true);
  ImageWriter(header, files.Add(path), files).Write(reinterpret_cast<char *>(values.data()), RunSerially);
  files.Commit();
  return values;
}

double
RmsError(const FileJob & job, const std::vector<float> & truth)
{
  Warnings warnings;
  RunFiles(job, warnings);
  std::vector<float> result(truth.size());
  ImageReader(job.output, warnings).Next().Read({}, static_cast<Index>(result.size()), result.data());
  double sum = 0;
  for (std::size_t i = 0; i < truth.size(); ++i)
  {
    sum += std::pow(result[i] - truth[i], 2);
  }
  return std::sqrt(sum / static_cast<double>(truth.size()));
}

void
Demonstrate(const std::filesystem::path & folder)
{
  std::filesystem::create_directories(folder);
  const auto               file = [&](const std::string & name) { return (folder / (name + ".nii.gz")).string(); };
  const std::vector<float> truth = Write(file("truth"), 1, TruthAt);
  Write(file("grey"), 1, [](const Point & x) { return TissueAt(x) == Tissue::Grey; });
  Write(file("white"), 1, [](const Point & x) { return TissueAt(x) == Tissue::White; });
  Write(file("point"), Factor, TruthAt);
  Write(file("mean"), Factor, VoxelMeanAt);

  std::cout << "A phantom with sharp tissue boundaries, sampled at 3 mm and restored at 1 mm.\nRMS error (its values "
               "run from 2 to 75):\n\n"
            << "method    point samples   voxel means\n"
            << std::fixed << std::setprecision(2);
  for (const std::string method : { "linear", "cubic", "dili", "unmix", "krige" })
  {
    std::cout << std::left << std::setw(7) << method << std::right;
    for (const std::string sampling : { "point", "mean" })
    {
      FileJob job;
      job.input = file(sampling);
      job.output = file(Text(sampling, '-', method));
      job.settings.files["domain"] = { file("grey"), file("white") };
      job.settings.method = method;
      job.settings.sampling =
        sampling == "point" && (method == "unmix" || method == "krige") ? Sampling::Point : Sampling::Auto;
      job.force = true;
      job.toPng = ToPng;
      if (UsesMaps(job.settings) && sampling == "mean")
      {
        job.settings.files["preview"] = { (folder / (method + ".png")).string() };
      }
      std::cout << std::setw(sampling == "point" ? 16 : 14) << RmsError(job, truth);
    }
    std::cout << '\n';
  }
  std::cout << "\nPreviews: " << (folder / "krige.png").string() << ", and the like for dili and unmix" << '\n';
}
} // namespace

int
main(int argc, char ** argv)
{
  return ReportFailure([&] {
    if (argc != 2)
    {
      Fail("usage: domain-informed-demo FOLDER");
    }
    Demonstrate(argv[1]);
  });
}
