#include "dii/plan.h"

#include "dii/image/cell.h"
#include "dii/base/error.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** A slab of fMRI covers about a quarter of a 256 mm cube of anatomy. */
constexpr double LittleCoverage = 0.2;

/** Calls `visit` with evenly spread continuous indices of a grid. */
template <typename TVisit>
void
VisitEvenly(const Size & size, const TVisit & visit)
{
  constexpr Index most = 16;
  const Size      count{ std::min(size[0], most), std::min(size[1], most), std::min(size[2], most) };
  for (Index i = 0; i < Count(count); ++i)
  {
    Point x = ToPoint({ i % count[0], i / count[0] % count[1], i / count[0] / count[1] });
    for (int axis = 0; axis < 3; ++axis)
    {
      x[axis] = (x[axis] + 0.5) * static_cast<double>(size[axis]) / static_cast<double>(count[axis]) - 0.5;
    }
    visit(x);
  }
}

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

Bounds
Extent(const Size & size)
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

/** Compares bounding boxes, so it can miss that two oblique grids just fail to touch. */
bool
MayOverlap(const Size & from, const Transform & transform, const Size & to)
{
  if (const Affine * affine = transform.AsAffine())
  {
    const auto inverse = Inverse(*affine);
    return Intersect(MapBounds(*affine, Extent(from)), Extent(to)) &&
           (!inverse || Intersect(MapBounds(*inverse, Extent(to)), Extent(from)));
  }
  Bounds box{ { HUGE_VAL, HUGE_VAL, HUGE_VAL }, { -HUGE_VAL, -HUGE_VAL, -HUGE_VAL } };
  VisitEvenly(from, [&](const Point & x) { box.Include(transform(x)); });
  return Intersect(box, Extent(to));
}
} // namespace

Transform
DefaultDomainTransform(const Transform & transform, const std::string & option)
{
  const Affine * affine = transform.AsAffine();
  const auto     inverse = affine ? Inverse(*affine) : std::nullopt;
  if (!inverse)
  {
    Fail("the transform has no inverse (it is ",
         affine ? "singular" : "a warp",
         "), so the maps cannot be placed on the image; give the domain transform, from the image's space to the "
         "maps', with ",
         option);
  }
  return *inverse;
}

void
RequireSameDimension(const Grid & image, int imageAxes, const Grid & other, const std::string & what)
{
  const auto dimension = [](const Grid & grid) { return 3 - std::count(grid.size.begin(), grid.size.end(), 1); };
  if (dimension(other) < dimension(image) || dimension(other) > imageAxes)
  {
    Fail("the dimensions differ: the image is ",
         dimension(image),
         "D (",
         Describe(image.size),
         "), but ",
         what,
         " ",
         dimension(other),
         "D (",
         Describe(other.size),
         ")");
  }
}

void
RequireOverlap(const Grid & image, const Transform & domainTransform, const Grid & maps)
{
  if (!MayOverlap(image.size, IndexTransform(image, domainTransform, maps), maps.size))
  {
    Fail("the maps do not overlap the image; check that they are registered, and the direction of any transform");
  }
}

std::vector<std::string>
CheckCoverage(const Grid &      output,
              const Transform & transform,
              const Grid &      image,
              const Transform & domainTransform,
              const Grid *      maps)
{
  if (!MayOverlap(output.size, IndexTransform(output, transform, image), image.size))
  {
    Fail("the output grid does not overlap the image; check the reference, and the direction of any transform");
  }
  std::vector<std::string> warnings;
  const auto               check = [&](const char * subject, const Transform & world, const Grid & grid) {
    if (const double share = Coverage(output.size, IndexTransform(output, world, grid), grid.size);
        share < LittleCoverage)
    {
      warnings.push_back(Text("only ",
                              std::lround(100 * share),
                              "% of the output is covered by ",
                              subject,
                              "; check the alignment, and the direction of any transform"));
    }
  };
  check("the input", transform, image);
  if (maps)
  {
    check("the maps", transform.Then(domainTransform), *maps);
  }
  return warnings;
}

Grid
MovedGrid(const Grid & grid, const Affine & motion)
{
  const auto inverse = Inverse(motion);
  if (!inverse)
  {
    Fail("a motion transform is singular, so it has no inverse");
  }
  return { grid.size, *inverse * grid.toWorld };
}

Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid)
{
  return Transform([components, size = grid.size, toIndex = grid.ToIndex()](const Point & x) {
    Point moved = x;
    if (const Point at = toIndex(x); IsInside(at, size))
    {
      const Cell cell = Locate(at, size);
      for (std::size_t axis = 0; axis < components.size(); ++axis)
      {
        moved[axis] += InterpolateLinearly(cell, [&](const Voxel & index) { return components[axis].At(index); });
      }
    }
    return moved;
  });
}
} // namespace dii::detail
