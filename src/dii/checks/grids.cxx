// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/checks/checks.h"

#include "dii/tiles/conservation.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
/** Less than this suggests that two grids do not belong together. A slab of fMRI covers about a quarter of a 256 mm
 * cube of anatomy. */
constexpr double LittleCoverage = 0.2;

/** A voxel that lies across cells blurs their means, and conserving undoes that. With fewer voxels than this along a
 * cell, a simulated head overshoots by over a quarter of its range. */
constexpr double LeastVoxelsInCell = 1.5;
/** Files hold geometry in float, so grids that are meant to agree differ by up to this share of a voxel. */
constexpr double GridRounding = 1e-3;

/** Calls `visit` with evenly spread continuous indices of a grid. */
template <typename TVisit>
void
VisitEvenly(const Size & size, const TVisit & visit)
{
  constexpr Index most = 16; // 4096 points give a share to within a few percent
  const Size      count{ std::min(size[0], most), std::min(size[1], most), std::min(size[2], most) };
  for (Index i = 0; i < Count(count); ++i)
  {
    Point x = ToPoint(Unravel(i, count));
    for (int axis = 0; axis < 3; ++axis)
    {
      x[axis] = (x[axis] + 0.5) * static_cast<double>(size[axis]) / static_cast<double>(count[axis]) - 0.5;
    }
    visit(x);
  }
}

Bounds
BoundsOf(const Size & size)
{
  return { { -0.5, -0.5, -0.5 }, Translation({ -0.5, -0.5, -0.5 })(ToPoint(size)) };
}

bool
Intersect(const Bounds & a, const Bounds & b)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(a.low[axis] < b.high[axis] && b.low[axis] < a.high[axis]))
    {
      return false;
    }
  }
  return true;
}

/** The share of evenly spread points of one grid that lie inside another. `transform` joins their indices. */
double
Coverage(const Size & from, const Transform & transform, const Size & to)
{
  double inside = 0;
  double all = 0;
  VisitEvenly(from, [&](const Point & x) {
    inside += IsInside(transform(x), to) ? 1 : 0;
    ++all;
  });
  return inside / all;
}

/** Compares bounding boxes, so it can miss that two oblique grids just fail to touch. */
bool
MayOverlap(const Size & from, const Transform & transform, const Size & to)
{
  if (const Affine * affine = transform.AsAffine())
  {
    const auto inverse = Inverse(*affine);
    return Intersect(MapBounds(*affine, BoundsOf(from)), BoundsOf(to)) &&
           (!inverse || Intersect(MapBounds(*inverse, BoundsOf(to)), BoundsOf(from)));
  }
  Bounds box = NoBounds;
  VisitEvenly(from, [&](const Point & x) { box.Include(transform(x)); });
  return Intersect(box, BoundsOf(to));
}

/** Both must be solid, or both flat. An image with a third axis, though of length 1, is a slice in space and may
 * have solid maps. */
void
CompareDimensions(const Request & request, const Grid & other, const char * subject)
{
  const Grid & image = request.image;
  if (other.Dimension() < image.Dimension() || other.Dimension() > request.imageAxes)
  {
    Fail("the dimensions differ: the image is ",
         image.Dimension(),
         "D (",
         Describe(image.size),
         "), but ",
         subject,
         ' ',
         other.Dimension(),
         "D (",
         Describe(other.size),
         ")");
  }
}

/** Whether the output's voxels, at a `place` along its diagonal, are nearly as long as the cells along some axis and
 * lie across their borders. */
bool
StraddlesCells(const Grid & output, const Request & request, double place)
{
  const Transform toCells = IndexTransform(output, request.transform, request.image);
  const auto      along = [&](int axis) { return std::floor(place * static_cast<double>(output.size[axis] - 1)); };
  const Point     centre{ along(0), along(1), along(2) };
  const Point     at = toCells(centre);
  for (int axis = 0; axis < 3; ++axis)
  {
    const Point step = Difference(toCells(Translation(Affine().Column(axis))(centre)), at);
    bool        isCell = false;
    for (int i = 0; i < 3; ++i)
    {
      const double miss = std::hypot(Length(step) - 1, std::abs(step[i]) - 1, std::remainder(at[i], 1));
      isCell = isCell || miss < GridRounding;
    }
    if (output.size[axis] > 1 && !isCell && Length(step) * LeastVoxelsInCell > 1 + GridRounding)
    {
      return true;
    }
  }
  return false;
}

/** Conserving takes each sample for the exact mean over its voxel, of a field that the output shows more finely. */
void
CheckConservation(const Request & request, const Grid & output, Reporter & reporter)
{
  const Settings & settings = request.settings;
  const auto       refuseIf = [&](bool applies, const std::string & cause) {
    if (applies)
    {
      Fail(reporter.Spell("conserve"), " keeps the mean over each input voxel, which has no meaning ", cause);
    }
  };
  refuseIf(HasPointSpread(settings), "with " + reporter.Spell("point-spread"));
  refuseIf(settings.denoise, "with " + reporter.Spell("denoise"));
  refuseIf(settings.sampling == Sampling::Point || !request.statistic.empty(),
           "for samples that are points or statistics");
  refuseIf(request.points != nullptr, "without an output image");
  refuseIf(output.Dimension() != request.image.Dimension(), "in a slice");
  // At a pole or a seam, any voxel spans many cells.
  const auto isCoarser = [&](double place) {
    return Count(PointsToCover(output, request.transform, request.image, place)) > 1;
  };
  refuseIf(isCoarser(0.5) && isCoarser(0.2) && isCoarser(0.7),
           Text("for a coarser output; ", reporter.Spell("output-sampling"), " mean averages onto that"));
  const auto straddles = [&](double place) { return StraddlesCells(output, request, place); };
  if (straddles(0.5) && straddles(0.2) && straddles(0.7))
  {
    RefuseUnlessTrusted(Text(reporter.Spell("conserve"),
                             " makes the result ring on voxels of nearly the input's size; choose voxels of which ",
                             LeastVoxelsInCell,
                             " or more span one of the input's"),
                        settings,
                        reporter);
  }
}

} // namespace

void
CheckGrids(const Plan & plan, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  const Grid &    image = request.image;
  const bool      usesMaps = UsesMaps(request.settings);
  if (request.settings.conserve)
  {
    CheckConservation(request, plan.Output(), reporter);
  }
  if (request.maps)
  {
    CompareDimensions(request, *request.maps, "the maps are");
  }
  if (request.reference && request.reference->Dimension() == 3) // a slice of a volume is fine
  {
    CompareDimensions(request, *request.reference, "the reference is");
  }
  if (usesMaps && !MayOverlap(image.size,
                              IndexTransform(image, *request.domainTransform, request.maps.value()),
                              request.maps->size))
  {
    Fail("the maps do not overlap the image; check that they are registered, and the direction of any transform");
  }
  if (request.points)
  {
    CheckSurfaces(plan, reporter);
    return;
  }

  if (!MayOverlap(plan.Output().size, IndexTransform(plan.Output(), request.transform, image), image.size))
  {
    reporter.OutputMisses(
      "the output grid does not overlap the image; check the reference, and the direction of any transform");
    return;
  }
  const auto check = [&](const char * subject, const Transform & world, const Grid & grid) {
    if (const double share = Coverage(plan.Output().size, IndexTransform(plan.Output(), world, grid), grid.size);
        share < LittleCoverage)
    {
      reporter.Warn(Text("only ",
                         std::lround(100 * share),
                         "% of the output is covered by ",
                         subject,
                         "; check the alignment, and the direction of any transform"));
    }
  };
  check("the input", request.transform, image);
  if (usesMaps)
  {
    check("the maps", request.transform.Then(*request.domainTransform), *request.maps);
  }
}

void
RequireMotion(const std::vector<Affine> & motion, Index volumes)
{
  if (motion.size() != 1 && static_cast<Index>(motion.size()) != volumes)
  {
    Fail("there are ", motion.size(), " motion transforms for ", volumes, " volumes");
  }
  for (std::size_t i = 0; i < motion.size(); ++i)
  {
    if (!Inverse(motion[i]))
    {
      Fail("motion transform ", i, " is singular, so it has no inverse");
    }
  }
}

void
CheckMemory(const Plan & plan, const Box & output, ScalarType type)
{
  const bool  conserves = plan.GetRequest().settings.conserve;
  const Point size = ToPoint(plan.WithHalo(output).size);
  RequireMemory(size[0] * size[1] * size[2] * (conserves ? ConservingBytes : static_cast<double>(BytesOf(type))),
                Text(conserves ? "conserving " : "", "an output of size ", Describe(output.size)));
}

void
CheckCovariate(const MapInputs & inputs, const Settings & settings, Reporter & reporter)
{
  const Grid &     maps = inputs.images.front().grid;
  const MapImage & last = inputs.images.back();
  const double     share =
    last.role == MapRole::Covariate ? Coverage(maps.size, IndexTransform(maps, {}, last.grid), last.grid.size) : 1;
  if (share < LittleCoverage)
  {
    RefuseUnlessTrusted(Text(last.name,
                             ": the covariate covers only ",
                             std::lround(100 * share),
                             "% of the maps; check that it lies in their space"),
                        settings,
                        reporter);
  }
}
} // namespace dii::detail
