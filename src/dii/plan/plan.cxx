// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/plan/plan.h"

#include "dii/domain/domain.h"
#include "dii/image/gaps.h"
#include "dii/image/inversion.h"
#include "dii/image/overlap.h"
#include "dii/methods/point_spread.h"
#include "dii/plan/surfaces.h"
#include "dii/tiles/conservation.h"
#include "dii/tiles/output_voxels.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
/** Between two surfaces. By the midpoint rule they run from 0.1 to 0.9 of the way. */
constexpr Index Depths = 5;

/** Learning from this many takes a few hundred megabytes. They are a cube of 128 samples, and a head at 0.7 mm. */
constexpr Index MostWindowSamples = Index{ 1 } << 21;
constexpr Index MostWindowMapVoxels = Index{ 1 } << 25;
/** Windows start at multiples of this, as krige's blocks do in any dimension. */
constexpr Index WindowStep = 12;

/** A voxel that lies across cells blurs their means, and conserving undoes that. With fewer voxels than this along a
 * cell, a simulated head overshoots by over a quarter of its range. */
constexpr double LeastVoxelsInCell = 1.5;
/** Files hold geometry in float, so grids that are meant to agree differ by up to this share of a voxel. */
constexpr double GridRounding = 1e-3;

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

/** `before`, then the snapped transform between the two grids' indices, then `after`. */
Transform
Between(const Affine & before, const Grid & from, const Transform & world, const Grid & to, const Affine & after)
{
  if (const Affine * affine = world.AsAffine())
  {
    return after * Snapped(to.ToIndex() * *affine * from.toWorld) * before;
  }
  return Transform(from.toWorld * before).Then(world).Then(after * to.ToIndex());
}

/** Enough points in an output voxel to meet every voxel of a grid that lies under it. A warp is judged at a `place`
 * along the output's diagonal. */
Size
PointsToCover(const Grid & output, const Transform & world, const Grid & grid, double place = 0.5)
{
  const Transform toGrid = IndexTransform(output, world, grid);
  const auto      along = [&](int axis) { return std::floor(place * static_cast<double>(output.size[axis] - 1)); };
  const Point     centre{ along(0), along(1), along(2) };
  Size            points{ 1, 1, 1 };
  for (int axis = 0; axis < 3; ++axis)
  {
    Point step = Difference(toGrid(Translation(Affine().Column(axis))(centre)), toGrid(centre));
    for (int i = 0; i < 3; ++i)
    {
      step[i] = grid.size[i] > 1 && output.size[axis] > 1 ? step[i] : 0;
    }
    // Voxels that differ in size by under a quarter count as alike.
    points[axis] = std::lround(std::fmin(std::fmax(std::ceil(Length(step) - 0.25), 1), MostPointsInVoxel));
  }
  return points;
}

Size
PointsInVoxelOf(const Request & request, const Grid & output, ValueKind kind)
{
  const OutputSampling sampling = request.settings.outputSampling;
  const bool           means = sampling == OutputSampling::Auto
                                 ? MethodOf(request.settings).averagesOutput && kind == ValueKind::Mean
                                 : sampling == OutputSampling::Mean;
  if (!means || request.points)
  {
    return { 1, request.inner ? Depths : 1, 1 };
  }
  const Size maps = UsesMaps(request.settings)
                      ? PointsToCover(output, request.transform.Then(*request.domainTransform), *request.maps)
                      : Size{ 1, 1, 1 };
  const Size samples =
    sampling == OutputSampling::Mean ? PointsToCover(output, request.transform, request.image) : maps;
  return { std::max(maps[0], samples[0]), std::max(maps[1], samples[1]), std::max(maps[2], samples[2]) };
}

Sampling
SamplingFor(ValueKind kind, Sampling stated, const Method & method)
{
  const bool atPoints = kind == ValueKind::AtPoint || (kind == ValueKind::Statistic && method.undoesAveraging);
  return stated != Sampling::Auto ? stated : (atPoints ? Sampling::Point : Sampling::Mean);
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

/** How many samples an alignment can move any of them by, along each axis. */
Size
CorrectionReach(const Grid & samples)
{
  // No sample is further from the centre than half the sum of the sides.
  const Point spacing = samples.Spacing();
  double      radius = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    radius += spacing[axis] * static_cast<double>(samples.size[axis] - 1) / 2;
  }
  const auto along = [&](int axis) { return std::lround(std::ceil(MostShift + MostTurn * radius / spacing[axis])); };
  return { along(0), along(1), along(2) };
}

/** How far an alignment may yet move the samples. */
Size
Play(const Request & request)
{
  return request.settings.align ? CorrectionReach(request.image) : Size{};
}

Size
Sum(const Size & a, const Size & b)
{
  return { a[0] + b[0], a[1] + b[1], a[2] + b[2] };
}

/** The box around the centres of a region's voxels, and `rim` more. */
Bounds
Centres(const Region & region, const Point & rim)
{
  Bounds box{};
  for (int axis = 0; axis < 3; ++axis)
  {
    box.low[axis] = static_cast<double>(region.start[axis]) - rim[axis];
    box.high[axis] = static_cast<double>(region.start[axis] + region.size[axis] - 1) + rim[axis];
  }
  return box;
}

/** The voxels of a grid that are corners of the cells in `box`, and `halo` more. Beyond the grid, its edge. */
Region
Around(const Bounds & box, const Size & halo, const Size & size)
{
  Region region;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto held = [&](double x) {
      return static_cast<Index>(std::fmin(std::fmax(x, 0), static_cast<double>(size[axis] - 1)));
    };
    region.start[axis] = held(std::floor(box.low[axis]) - static_cast<double>(halo[axis]));
    region.size[axis] =
      std::max<Index>(held(std::ceil(box.high[axis]) + static_cast<double>(halo[axis])) - region.start[axis], 0) + 1;
  }
  return region;
}
} // namespace

Size
ReachOf(const Settings & settings, const Grid & samples, const Lesson * lesson)
{
  const Index halo = ExtrapolationHalo(settings.extrapolate) + (settings.conserve ? 1 : 0);
  return Sum(MethodOf(settings).Reach(settings, samples, lesson), { halo, halo, halo });
}

Grid
OutputGrid(const Request & request, const Reporter & reporter)
{
  if (request.points)
  {
    return { { static_cast<Index>(request.points->size()), 1, 1 }, {} };
  }
  const std::vector<double> & spacing = request.settings.spacing;
  if (!request.reference && !request.maps && spacing.empty())
  {
    Fail("there are no maps to take the output grid from; give ",
         reporter.Spell("domain"),
         ", ",
         reporter.Spell("reference"),
         " or ",
         reporter.Spell("spacing"));
  }
  return spacing.empty() ? request.Space() : WithSpacing(request.Space(), spacing);
}

Plan::Plan(Request request, Reporter & reporter)
  : m_Request(std::move(request))
{
  Complete(reporter);
  CompareGrids(reporter);
}

Plan::Plan(Request request)
  : m_Request(std::move(request))
{
  Reporter silence;
  Complete(silence);
}

void
Plan::Complete(Reporter & reporter)
{
  Request & request = m_Request;
  request.settings.method = ChooseMethod(request.settings, {}, CanLearnFrom(request.image), reporter);
  Validate(request.settings, reporter);
  Settings & settings = request.settings;
  const bool isMixed = request.kinds.size() > 1;
  m_StatedSampling = settings.sampling;
  if (OptionNamed("sampling").IsUsed(settings))
  {
    settings.sampling =
      SamplingFor(isMixed ? ValueKind::Mean : request.KindOf(0), settings.sampling, MethodOf(settings));
  }
  if (isMixed && settings.series == SeriesLearning::Auto && OptionNamed("series").IsUsed(settings))
  {
    settings.series = SeriesLearning::Apart;
  }
  MethodOf(settings).Validate(settings, reporter);
  m_Output = OutputGrid(request, reporter);
  if (request.settings.conserve)
  {
    CheckConservation(request, m_Output, reporter);
  }

  // Unless told otherwise, the maps lie in the output's space.
  if (!request.domainTransform && UsesMaps(request.settings))
  {
    const std::string subject =
      Text("without ", reporter.Spell("domain-transform"), ", the maps are placed by the inverse of the transform");
    request.domainTransform =
      About(subject, [&] { return Inverted(request.transform, request.maps.value(), request.settings, reporter); });
  }
  request.domainTransform = request.domainTransform ? request.domainTransform : request.transform.KnownInverse();
  m_Points = PointsInVoxelOf(request, m_Output, ValueKind::Mean);
  m_PointsOfOthers = PointsInVoxelOf(request, m_Output, ValueKind::AtPoint);
}

Sampling
Plan::SamplingOf(Index volume) const
{
  return SamplingFor(m_Request.KindOf(volume), m_StatedSampling, MethodOf(m_Request.settings));
}

void
Plan::CompareGrids(Reporter & reporter) const
{
  const Request & request = m_Request;
  const Grid &    image = request.image;
  const bool      usesMaps = UsesMaps(request.settings);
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
    CheckSurfaces(*this, reporter);
    return;
  }

  if (!MayOverlap(m_Output.size, IndexTransform(m_Output, request.transform, image), image.size))
  {
    reporter.Misfit(
      "the output grid does not overlap the image; check the reference, and the direction of any transform");
    return;
  }
  const auto check = [&](const char * subject, const Transform & world, const Grid & grid) {
    if (const double share = Coverage(m_Output.size, IndexTransform(m_Output, world, grid), grid.size);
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

bool
Plan::NeedsStudy() const
{
  const Settings & settings = m_Request.settings;
  return settings.align || settings.judge || settings.hasRegions || m_Request.Learns();
}

Grid
Plan::GridOf(Index volume) const
{
  const Affine still =
    m_Request.motion.empty() ? Affine() : *Inverse(m_Request.motion.at(m_Request.Moves() ? volume : 0));
  return { m_Request.image.size, m_Correction * still * m_Request.image.toWorld };
}

Transform
Plan::ToPoints() const
{
  return Transform([outer = m_Request.points, inner = m_Request.inner](const Point & index) {
    Point x = (*outer)[static_cast<Index>(index[0])];
    for (int axis = 0; axis < 3 && inner; ++axis)
    {
      x[axis] = Lerp((*inner)[static_cast<Index>(index[0])][axis], x[axis], index[1] + 0.5);
    }
    return x;
  });
}

OutputVoxels
Plan::VoxelsOf(Index volume, const Voxel & first) const
{
  const bool isMean = m_Request.KindOf(volume) == ValueKind::Mean;
  return { ToSamples(volume, first), isMean ? m_Points : m_PointsOfOthers, m_Request.inner != nullptr };
}

Transform
Plan::ToSamples(Index volume, const Voxel & first) const
{
  const Transform world = m_Request.points ? ToPoints().Then(m_Request.transform) : m_Request.transform;
  return Between({}, m_Output, world, GridOf(volume), Translation(ToPoint({ -first[0], -first[1], -first[2] })));
}

PlacedDomain
Plan::Place(std::shared_ptr<const Domain> domain, Index volume, const Voxel & first) const
{
  if (!UsesMaps(m_Request.settings))
  {
    return { std::make_shared<Domain>(), {} };
  }
  // The stored box is made of the maps' own voxels, so this snaps to whole numbers.
  const Affine toStored = Snapped(domain->GetGrid().ToIndex() * m_Request.maps->toWorld);
  return { std::move(domain),
           Between(
             Translation(ToPoint(first)), GridOf(volume), *m_Request.domainTransform, *m_Request.maps, toStored) };
}

Region
Plan::WithHalo(const Region & output) const
{
  if (!m_Request.settings.conserve)
  {
    return output;
  }
  const Transform toSamples = IndexTransform(m_Output, m_Request.transform, m_Request.image);
  const auto      toOutput = toSamples.AsAffine() ? Inverse(*toSamples.AsAffine()) : std::nullopt;
  if (!toOutput)
  {
    return { {}, m_Output.size };
  }
  Point rim{};
  for (int axis = 0; axis < 3; ++axis)
  {
    rim[axis] = ConservationReach * Length(toOutput->matrix[axis]);
  }
  return Around(Centres(output, rim), {}, m_Output.size);
}

Bounds
Plan::Footprint(const Region & output, Index volume, const Voxel & first) const
{
  const OutputVoxels voxels = VoxelsOf(volume, first);
  const Transform    toSamples = voxels.LatticeToSamples();
  const Region       lattice = voxels.LatticeOf(output);
  if (const Affine * affine = toSamples.AsAffine())
  {
    return MapBounds(*affine, Centres(lattice, {}));
  }
  Bounds box = NoBounds;
  ForEachVoxel(lattice, [&](Index, const Voxel & at) { box.Include(toSamples(ToPoint(at))); });
  return box;
}

Region
Plan::SamplesFor(const Region & output, const VolumeRange & volumes, const Lesson * lesson) const
{
  Bounds box = NoBounds;
  for (Index volume = volumes.first; volume < volumes.first + (m_Request.Moves() ? volumes.count : 1); ++volume)
  {
    box.Include(Footprint(WithHalo(output), volume));
  }
  const Grid & image = m_Request.image;
  return Around(box, Sum(ReachOf(m_Request.settings, image, lesson), lesson ? Size{} : Play(m_Request)), image.size);
}

Region
Plan::MapsFor(const Region & samples, const VolumeRange & volumes) const
{
  if (!UsesMaps(m_Request.settings))
  {
    return {};
  }
  const Grid & maps = m_Request.maps.value();
  Bounds       box = NoBounds;
  for (Index volume = volumes.first; volume < volumes.first + (m_Request.Moves() ? volumes.count : 1); ++volume)
  {
    const Transform toMaps = Between({}, GridOf(volume), m_Request.domainTransform.value(), maps, {});
    if (!toMaps.AsAffine()) // a warp may go anywhere between samples
    {
      return { {}, maps.size };
    }
    box.Include(
      MapBounds(*toMaps.AsAffine(), Centres(samples, Translation({ 0.5, 0.5, 0.5 })(ToPoint(Play(m_Request))))));
  }
  return Around(box, {}, maps.size);
}

std::vector<Window>
Plan::Windows(const VolumeRange & volumes) const
{
  std::vector<Window> windows;
  std::vector<Region> pending{ { {}, m_Request.image.size } };
  while (!pending.empty())
  {
    Region samples = pending.back();
    pending.pop_back();
    // The maps are blurred, so those beside the samples count too. Under a warp, any part needs all of them.
    const Size   rim{ WindowStep, WindowStep, WindowStep };
    const Region maps = MapsFor({ Relative(samples.start, rim), Sum(samples.size, Sum(rim, rim)) }, volumes);
    const bool   isLarge = Count(samples.size) > MostWindowSamples ||
                         (Count(maps.size) > MostWindowMapVoxels && m_Request.domainTransform->AsAffine());
    const auto  axis = std::max_element(samples.size.begin(), samples.size.end()) - samples.size.begin();
    const Index half = samples.size[axis] / (2 * WindowStep) * WindowStep;
    if (!isLarge || half < 2 * WindowStep)
    {
      windows.push_back({ samples, maps });
      continue;
    }
    pending.emplace_back(samples).size[axis] = half;
    samples.start[axis] += half;
    samples.size[axis] -= half;
    pending.push_back(samples);
  }
  return windows;
}
} // namespace dii::detail
