// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/conventions.h"

#include "dii/base/files.h"
#include "dii/image/cell.h"
#include "dii/options/table.h"
#include "dii/image/warps.h"

namespace dii::detail
{
namespace
{
/** NIfTI's intent codes. */
constexpr int RasDisplacements = 1006;
constexpr int Vectors = 1007;
constexpr int FnirtField = 2006;
constexpr int LastOfFsl = 2018;

constexpr const char * NiftyReg = "NREG_TRANS";

/** The variance of a field's values less their own positions, over that of its values. It is near 0 for positions and
 * large for displacements. FSL's programs draw the line at 1; the other two leave room for a turn or a scale. */
constexpr double SurelyPositions = 0.25;
constexpr double LikelyPositions = 1;
constexpr double PossiblyPositions = 10;

/** Whether that ratio is under `share`. */
bool
HoldsPositions(const FieldImage & field, const Affine & toSpace, double share)
{
  const Grid &          grid = field.frame.grid;
  std::array<double, 2> variance{};
  for (std::size_t axis = 0; axis < field.components.size(); ++axis)
  {
    std::array<double, 2> sum{};
    std::array<double, 2> squares{};
    double                count = 0;
    for (Index i = 0; i < Count(grid.size); i += Count(grid.size) / 20000 * 2 + 1)
    {
      const Voxel  at = Unravel(i, grid.size);
      const double value = field.components[axis].At(at);
      for (std::size_t k = 0; k < 2 && std::isfinite(value); ++k)
      {
        const double term = k == 0 ? value : value - toSpace(grid.toWorld(ToPoint(at)))[axis];
        sum[k] += term;
        squares[k] += term * term;
        count += 0.5;
      }
    }
    variance = { variance[0] + squares[0] - sum[0] * sum[0] / count,
                 variance[1] + squares[1] - sum[1] * sum[1] / count };
  }
  return variance[1] < share * variance[0];
}

Convention
ConventionOf(const std::string & path, const FieldImage & field, Convention told)
{
  if (field.intent > FnirtField && field.intent <= LastOfFsl)
  {
    Fail("it holds FSL's coefficients; fnirtfileutils --withaff makes a field of them");
  }
  if (field.intentName == NiftyReg)
  {
    if (field.intentParameter != 0 && field.intentParameter != 1)
    {
      Fail("it holds NiftyReg's control points or velocities; reg_transform -def makes a field of them");
    }
    return field.intentParameter == 0 ? Convention::World : Convention::Itk;
  }
  if (field.intent == FnirtField)
  {
    return Convention::Fsl;
  }
  if (field.intentName == "Mapping")
  {
    return Convention::Spm;
  }
  if (field.description.find("Deformation") != std::string::npos) // as SPM writes, but so may anybody
  {
    return told == Convention::Auto ? Convention::Spm : told;
  }
  const bool itkFormat = HasExtension(path, ".nrrd") || HasExtension(path, ".nhdr") || HasExtension(path, ".mha") ||
                         HasExtension(path, ".mhd");
  const bool vectors = !field.onFourthAxis && (field.intent == Vectors || field.intent == RasDisplacements);
  return (itkFormat || vectors) && !HoldsPositions(field, FlipRasLps(), SurelyPositions) ? Convention::Itk : told;
}

/** From physical space to the space that the field's values are in. Beyond the field, its edge's displacement holds. */
Transform
Through(const FieldImage & field, const Affine & toSpace, bool positions)
{
  const Grid & grid = field.frame.grid;
  return Transform(
    [field, toSpace, positions, toIndex = grid.ToIndex(), fromIndex = toSpace * grid.toWorld](const Point & x) {
      const Cell cell = Locate(toIndex(x), field.frame.grid.size);
      Point      moved = Difference(toSpace(x), positions ? fromIndex(Coordinates(cell)) : Point{});
      for (std::size_t axis = 0; axis < field.components.size(); ++axis)
      {
        moved[axis] += InterpolateLinearly(cell, [&](const Voxel & index) { return field.components[axis].At(index); });
      }
      return moved;
    });
}
} // namespace

Mapping
FromField(const std::string &          path,
          FieldImage                   field,
          const std::optional<Frame> & moving,
          const Settings &             settings,
          Reporter &                   reporter)
{
  const Grid & grid = field.frame.grid;
  const int    dimension = grid.size[2] == 1 && field.components.size() == 2 ? 2 : 3;
  if (static_cast<int>(field.components.size()) != dimension)
  {
    Fail("an image given as a transform must be a displacement field of 3 components, not ", field.components.size());
  }
  const Convention convention = ConventionOf(path, field, settings.transformFormat);
  const auto       note = [&](const auto &... parts) { reporter.Note(Text("'", path, "': ", parts...)); };
  if (convention == Convention::Auto)
  {
    Fail(
      "the header does not show what this field's numbers mean; give ",
      reporter.Spell("transform-format"),
      " itk (displacements in LPS, as of ANTs), fsl (as of FSL's convertwarp) or world (in RAS, as of SPM and MRtrix)");
  }
  if (convention == Convention::Afni)
  {
    Fail("AFNI's warps are not supported; unless their images are oblique, they can be read as itk");
  }
  if (convention == Convention::Itk)
  {
    for (int axis = 0; axis < 2 && (field.intent == RasDisplacements || field.intentName == NiftyReg); ++axis)
    {
      field.components[axis].slope *= -1;
      field.components[axis].intercept *= -1;
    }
    return { Transform([owner = field.owner, warp = DisplacementTransform(field.components, grid)](const Point & x) {
               return warp(x);
             }),
             grid,
             dimension,
             field.intentName != NiftyReg };
  }
  if (convention != Convention::Fsl)
  {
    // MRtrix gives its two kinds one header, so only the values tell them apart.
    const bool isStated = field.intentName == NiftyReg || field.intentName == "Mapping";
    const bool positions =
      isStated || convention == Convention::Spm || HoldsPositions(field, FlipRasLps(), PossiblyPositions);
    if (!isStated && positions && !HoldsPositions(field, FlipRasLps(), LikelyPositions))
    {
      RefuseUnlessTrusted(
        Text("'",
             path,
             "': it is taken to hold positions, but its numbers may be displacements; for those, give ",
             reporter.Spell("transform-format"),
             " itk if they are in LPS. In RAS, warpconvert displacement2deformation makes positions of them"),
        settings,
        reporter);
    }
    note(positions ? "a deformation, which holds positions in RAS" : "displacements in RAS");
    return { Through(field, FlipRasLps(), positions).Then(FlipRasLps()), grid, dimension };
  }
  if (!moving)
  {
    Fail("an FSL warp needs the image that it leads to, so that must be the input or the maps");
  }
  const bool absolute = HoldsPositions(field, ToFsl(field.frame), LikelyPositions);
  note("an FSL warp of ",
       absolute ? "positions" : "displacements",
       ", taken to be from --in=<the ",
       Describe(moving->grid.size),
       " image>");
  return { Through(field, ToFsl(field.frame), absolute).Then(Inverted(ToFsl(*moving))), grid, dimension };
}
} // namespace dii::detail
