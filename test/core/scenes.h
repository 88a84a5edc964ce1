// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef test_scenes_h
#define test_scenes_h

// Seeded random scenes for the core's tests.

#include "dii/domain/domain.h"
#include "dii/methods/dili/formulas.h"
#include "dii/pipeline/pipeline.h"
#include "dii/pipeline/stages.h"

#include <gmock/gmock.h>

#include <random>

namespace dii::detail
{
class Random
{
public:
  explicit Random(unsigned int seed)
    : m_Engine(seed)
  {}

  double
  operator()(double low = 0, double high = 1)
  {
    return low + (high - low) * static_cast<double>(m_Engine()) / 0x1p32;
  }

  Point
  Within(const Size & size, double rim = 0)
  {
    Point x{};
    for (int axis = 0; axis < 3; ++axis)
    {
      x[axis] = size[axis] > 1 ? (*this)(-rim, static_cast<double>(size[axis] - 1) + rim) : 0;
    }
    return x;
  }

private:
  std::mt19937 m_Engine;
};

struct Image
{
  template <typename TValueAt>
  Image(const Size & imageSize, const TValueAt & valueAt)
    : size(imageSize)
    , values(Count(size))
  {
    for (Index i = 0; i < Count(size); ++i)
    {
      values[i] = static_cast<float>(valueAt(ToPoint(Unravel(i, size))));
    }
  }

  operator View() const { return DenseView(values.data(), size); }

  double
  operator()(const Voxel & at) const
  {
    return View(*this).At(at);
  }

  float &
  operator[](const Size & at)
  {
    return values[(at[2] * size[1] + at[1]) * size[0] + at[0]];
  }

  Size               size;
  std::vector<float> values;
};

inline Image
Constant(const Size & size, double value)
{
  return { size, [value](const Point &) { return value; } };
}

inline Image
Noise(const Size & size, Random & random)
{
  return { size, [&](const Point &) { return random(); } };
}

inline std::shared_ptr<const Domain>
DomainOf(const std::vector<Image> & images, const Affine & toWorld = {}, Background background = Background::None)
{
  MapStack maps;
  for (const Image & image : images)
  {
    maps.Add(image, { image.size, toWorld });
  }
  maps.SetBackground(background);
  return std::make_shared<Domain>(maps, RunSerially);
}

inline Affine
Rotation(int from, int to, double angle)
{
  Affine rotation;
  rotation.matrix[from][from] = rotation.matrix[to][to] = std::cos(angle);
  rotation.matrix[to][from] = std::sin(angle);
  rotation.matrix[from][to] = -std::sin(angle);
  return rotation;
}

inline Settings
SettingsOf(const std::string & method)
{
  Settings settings;
  settings.method = method;
  return settings;
}

/** The domain as a grid of samples sees it. */
inline PlacedDomain
Placed(const std::shared_ptr<const Domain> & domain, const Grid & samples = {}, const Transform & domainTransform = {})
{
  Request request;
  request.settings.method = "dili";
  request.image = samples;
  request.maps = domain->GetGrid();
  request.domainTransform = domainTransform;
  return Plan(request).Place(domain, 0);
}

inline std::shared_ptr<const Interpolator>
Prepared(const Settings &                      settings,
         const Size &                          samples,
         const std::shared_ptr<const Domain> & domain,
         const Transform &                     domainTransform = {},
         const KrigingFit &                    fit = {})
{
  Reporter   silence;
  const Grid grid{ samples, {} };
  Validate(settings, silence);
  const PlacedDomain placed =
    UsesMaps(settings) ? Placed(domain, grid, domainTransform) : PlacedDomain{ std::make_shared<Domain>(), {} };
  return MethodOf(settings).Prepare({ settings, grid, placed, fit, false }, RunSerially);
}

/** The images must outlive the job. */
inline Job
JobOf(const std::string & method, const std::vector<View> & volumes, const std::vector<View> & maps, const Grid & fine)
{
  Job job;
  job.request.settings.method = method;
  job.request.image.size = volumes.front().size;
  job.series = SeriesOf(volumes);
  job.images = { { ReadyMadeDomain, "the maps", fine, {}, [maps] { return Voxels{ maps, nullptr }; } } };
  return job;
}

inline Job
Into(Job job, const std::vector<View> & outputs)
{
  job.inMemory = { MainOutput };
  job.openImage = [outputs](const ImageOutput &) { return SinkInto(outputs); };
  return job;
}

/** Keeps the progress too. */
struct Listener : Reporter
{
  void
  ShowProgress(double share) override
  {
    done = share;
  }

  double done = 0;
};

/** Samples on a unit grid, under maps three times as fine. The seed picks the dimension, the number of
 * subdomains, whether the maps are soft or binary, and whether they are oblique. They vary within a ball
 * and are constant outside it, as a head is in air. */
struct RandomScene
{
  explicit RandomScene(unsigned int seed)
    : random(seed)
    , dimension(1 + static_cast<int>(seed % 3))
    , size{ dimension == 1 ? 40 : 11, dimension > 1 ? 9 : 1, dimension > 2 ? 8 : 1 }
    , samples(Noise(size, random))
  {
    const int  subdomains = 2 + static_cast<int>(seed / 3 % 4) * (seed > 30 ? 2 : 1);
    const bool binary = seed % 2 == 0;
    for (int axis = 0; axis < dimension; ++axis)
    {
      fine.size[axis] = 3 * size[axis];
      fine.toWorld.matrix[axis][axis] = 1.0 / 3;
      fine.toWorld.offset[axis] = -1.0 / 3;
    }
    for (int axis = 1; axis < dimension && seed % 5 < 2; ++axis)
    {
      fine.toWorld = Rotation(0, axis, random(-0.2, 0.2)) * fine.toWorld;
    }

    std::vector<Point> waves(subdomains);
    for (Point & wave : waves)
    {
      wave = { random(-0.6, 0.6), random(-0.6, 0.6), random(-0.6, 0.6) };
    }
    const auto level = [&](int j, const Point & x) {
      return std::sin(waves[j][0] * x[0] + waves[j][1] * x[1] + waves[j][2] * x[2] + j);
    };
    for (int j = 0; j < subdomains; ++j)
    {
      maps.emplace_back(fine.size, [&](const Point & x) -> double {
        double radius = 0;
        for (int axis = 0; axis < dimension; ++axis)
        {
          radius += std::pow(x[axis] / static_cast<double>(fine.size[axis]) - 0.6, 2);
        }
        if (radius > 0.1)
        {
          return j == 0 ? 1 : 0;
        }
        bool wins = true;
        for (int k = 0; k < subdomains; ++k)
        {
          wins = wins && level(k, x) <= level(j, x);
        }
        return binary ? static_cast<double>(wins) : std::max(level(j, x) + 0.5, 0.0);
      });
    }
    domain = DomainOf(maps, fine.toWorld);
  }

  std::shared_ptr<const Interpolator>
  Build(const Settings & settings) const
  {
    return Prepared(settings, size, domain);
  }

  Job
  MakeJob(const std::string & method) const
  {
    return JobOf(method, { samples }, { maps.begin(), maps.end() }, fine);
  }

  void
  MakeDomainConstant()
  {
    domain = DomainOf({ Constant(fine.size, random()), Constant(fine.size, random()), Constant(fine.size, random()) });
  }

  Random                        random;
  int                           dimension;
  Size                          size;
  Image                         samples;
  Grid                          fine;
  std::vector<Image>            maps;
  std::shared_ptr<const Domain> domain;
};

inline std::unique_ptr<PreparedSamples>
PreparedAlone(const Interpolator & interpolator, const View & samples)
{
  return std::move(
    interpolator
      .Prepare({ { samples, interpolator.Learn(samples, {}, false, RunSerially) } }, RunSerially, IgnoreProgress)
      .front());
}

/** The plain path as a function of the point. `samples` must outlive it. */
inline std::function<double(const Point &)>
Interpolant(const std::shared_ptr<const Interpolator> & interpolator, const Image & samples)
{
  return [interpolator, volume = std::shared_ptr(PreparedAlone(*interpolator, samples))](const Point & x) {
    return interpolator->Evaluate(*volume, x);
  };
}

/** Linear interpolation as a sum of hats, which shares no code with the core's. */
inline double
SumOfHats(const Image & image, const Point & x)
{
  double sum = 0;
  for (Index i = 0; i < Count(image.size); ++i)
  {
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      weight *= std::max(
        0.0,
        1 - std::abs(std::clamp(x[axis], 0.0, ToPoint(image.size)[axis] - 1) - ToPoint(Unravel(i, image.size))[axis]));
    }
    sum += weight * image.values[i];
  }
  return sum;
}

class OnRandomScenes : public testing::TestWithParam<unsigned int>
{
protected:
  RandomScene scene{ GetParam() };
};

inline auto
Seeds()
{
  return testing::Range(0U, 42U);
}

inline auto
FailsWith(const std::string & text)
{
  return testing::ThrowsMessage<Error>(testing::HasSubstr(text));
}
} // namespace dii::detail

#endif
