// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/estimate/alignment.h"

#include "dii/estimate/rigid_motions.h"
#include "dii/image/cell.h"
#include "dii/methods/unmix/agreement.h"
#include "dii/plan/plan.h"

#include <utility>

namespace dii::detail
{
namespace
{
/** The voxels of each round, over the coarsest, and how many of the best places go into it. For a head they are 16, 11
 * and 7 mm, which brought real scans from 22 mm and 16 degrees to within 3 mm. */
constexpr std::array<std::pair<double, std::size_t>, 3> Rounds{ { { 1, 27 }, { 0.69, 3 }, { 0.44, 1 } } };
/** Both images are blurred by this sigma, in the round's voxels. */
constexpr double CoarseBlur = 0.45;
/** The search starts from the headers, and from shifts of this many of the coarsest voxels along each axis. */
constexpr double StartsApart = 1.25;
/** Enough steps to cross the whole range. */
constexpr int MostSweeps = 12;

/** A grid along the image's axes, with its centre, and with `margin` more on each side. */
Grid
Regridded(const Grid & samples, double voxel, double margin)
{
  Size  size{};
  Point step{};
  Point first{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double spacing = samples.Spacing()[axis];
    const auto   length = static_cast<double>(samples.size[axis]);
    step[axis] = length > 1 ? std::max(voxel / spacing, margin > 0 ? 0.0 : 1.0) : 1;
    size[axis] = length > 1 ? std::max<Index>(std::lround((length + 2 * margin / spacing) / step[axis]), 2) : 1;
    first[axis] = (length - 1 - step[axis] * static_cast<double>(size[axis] - 1)) / 2;
  }
  return { size, samples.toWorld * Translation(first) * Scaling(step) };
}

Array<float>
BlurredBy(double sigma, const Grid & grid, const Array<float> & values, const ParallelFor & parallelFor)
{
  const auto along = [&](int axis) { return GaussianTaps(sigma / grid.Spacing()[axis]); };
  return Smoothed(grid.size, { along(0), along(1), along(2) }, values, parallelFor);
}

/** Images on one grid, at the voxels of another. */
Fractions
Resampled(const Fractions & images, const Grid & from, const Grid & onto)
{
  const Affine toIndex = from.ToIndex() * onto.toWorld;
  Fractions    result(images.size(), Array<float>(Count(onto.size)));
  ForEachVoxel({ {}, onto.size }, [&](Index i, const Voxel & at) {
    const Cell cell = Locate(toIndex(ToPoint(at)), from.size);
    for (std::size_t j = 0; j < images.size(); ++j)
    {
      result[j][i] = static_cast<float>(
        InterpolateLinearly(cell, [&](const Voxel & corner) { return images[j][Ravel(corner, from.size)]; }));
    }
  });
  return result;
}

struct Place
{
  Affine correction;
  double explained = 0;
};

/** Tries a step each way along each motion, for as long as one helps. A turn's step moves the image's edge as far. */
Place
Climb(const Grid & grid, double voxel, Affine correction, const std::function<double(const Affine &)> & explained)
{
  const RigidMotions motions(grid);
  const double       radius = Length(Difference(grid.toWorld({}), motions.Centre())) / 2;
  Place              best{ correction, explained(correction) };
  for (const double step : { voxel / 2, voxel / 4 })
  {
    bool helps = true;
    for (int sweep = 0; sweep < MostSweeps && std::exchange(helps, false); ++sweep)
    {
      for (std::size_t n = 0; n < 2 * motions.Count(); ++n)
      {
        std::vector<double> amounts(motions.Count());
        amounts[n / 2] = (n % 2 == 0 ? step : -step) / (n / 2 < motions.Shifts() ? 1 : radius);
        correction = best.correction * motions.Motion(amounts);
        if (const double more = explained(correction); more > best.explained)
        {
          best = { correction, more };
          helps = true;
          n |= 1U; // the other way leads back
        }
      }
    }
  }
  return best;
}
} // namespace

Affine
SearchCoarsely(const Grid &         samples,
               const Array<float> & values,
               const Array<float> & weights,
               const PlaceDomain &  place,
               const ParallelFor &  parallelFor)
{
  // The maps are read once, on a lattice that is finer than any round and holds the image wherever it may lie.
  const double    coarsest = CoarsestVoxel(samples);
  const Grid      lattice = Regridded(samples, coarsest * Rounds.back().first / 2, MostTravel(samples) / 2);
  const auto      points = [&](int axis) -> Index { return lattice.size[axis] > 1 ? 2 : 1; };
  const Fractions maps = SampleDomain(
    place(lattice.toWorld * samples.ToIndex()), lattice.size, { points(0), points(1), points(2) }, {}, parallelFor);

  const RigidMotions motions(samples);
  std::vector<Place> places(1);
  for (std::size_t n = 0; n < motions.Shifts(); ++n)
  {
    for (const Place & start : std::vector(places))
    {
      for (const double side : { -StartsApart, StartsApart })
      {
        std::vector<double> amounts(motions.Count());
        amounts[n] = side * coarsest;
        places.push_back({ motions.Motion(amounts) * start.correction });
      }
    }
  }
  const ParallelFor serially = RunSerially;
  for (const auto & [share, count] : Rounds)
  {
    const double voxel = share * coarsest;
    const Grid   grid = Regridded(samples, voxel, 0);
    const auto   coarsened = [&](const Array<float> & image) {
      return Resampled({ BlurredBy(CoarseBlur * voxel, samples, image, parallelFor) }, samples, grid).front();
    };
    const Agreement agreement(grid.size, coarsened(values), coarsened(weights), 1, serially);
    Fractions       blurred(maps.size());
    std::transform(maps.begin(), maps.end(), blurred.begin(), [&](const Array<float> & map) {
      return BlurredBy(CoarseBlur * voxel, lattice, map, parallelFor);
    });
    places.resize(std::min(count, places.size()));
    parallelFor(static_cast<Index>(places.size()), [&](Index p) {
      places[p] = Climb(grid, voxel, places[p].correction, [&](const Affine & correction) {
        return agreement(Resampled(blurred, lattice, { grid.size, correction * grid.toWorld })).explained;
      });
    });
    std::stable_sort(
      places.begin(), places.end(), [](const Place & a, const Place & b) { return a.explained > b.explained; });
  }
  return places.front().correction;
}
} // namespace dii::detail
