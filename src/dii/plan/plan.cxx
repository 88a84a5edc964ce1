// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/plan/plan.h"

#include "dii/domain/domain.h"
#include "dii/image/gaps.h"
#include "dii/image/inversion.h"
#include "dii/methods/point_spread.h"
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

/** How far an alignment may yet move the samples. */
Size
AlignmentMargin(const Request & request)
{
  const auto along = [&](int axis) {
    return std::lround(std::ceil(MostTravel(request.image) / request.image.Spacing()[axis]));
  };
  return request.settings.align ? Size{ along(0), along(1), along(2) } : Size{};
}

Size
Sum(const Size & a, const Size & b)
{
  return { a[0] + b[0], a[1] + b[1], a[2] + b[2] };
}

/** The box around the centres of a region's voxels, and `rim` more. */
Bounds
Centres(const Box & region, const Point & rim)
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
Box
Around(const Bounds & box, const Size & halo, const Size & size)
{
  Box region;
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
PointsToCover(const Grid & output, const Transform & world, const Grid & grid, double place)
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

double
CoarsestVoxel(const Grid & samples)
{
  // Ten voxels across an image still show its shape. In a large one, 16 mm is enough, within 4 to 32 of its own.
  const double voxel = MeanVoxelSize(samples);
  const double across = std::pow(static_cast<double>(Count(samples.size)), 1.0 / std::max(1, samples.Dimension()));
  return voxel * std::max(1.0, std::min(across / 10, std::clamp(16 / voxel, 4.0, 32.0)));
}

double
MostTravel(const Grid & samples)
{
  // The limit on the radius bounds what a piece of a large image must read.
  const double coarsest = CoarsestVoxel(samples);
  const double radius = Length(Difference(samples.toWorld(ToPoint(samples.size)), samples.toWorld({}))) / 2;
  return 3 * coarsest + 25 * Pi / 180 * std::min(radius, 15 * coarsest);
}

Size
ReachOf(const Settings & settings, const Grid & samples, const KrigingFit * fit)
{
  const Index halo = ExtrapolationHalo(settings.extrapolate) + (settings.conserve ? 1 : 0);
  return Sum(MethodOf(settings).Reach(settings, samples, fit), { halo, halo, halo });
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
  Request &  request = m_Request;
  Settings & settings = request.settings;
  const bool isMixed = request.kinds.size() > 1;
  m_StatedSampling = settings.sampling;
  settings.sampling = SamplingFor(isMixed ? ValueKind::Mean : request.KindOf(0), settings.sampling, MethodOf(settings));
  settings.series = isMixed && settings.series == SeriesLearning::Auto ? SeriesLearning::Apart : settings.series;
  MethodOf(settings).Validate(settings, reporter);
  m_Output = OutputGrid(request, reporter);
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

Plan
Plan::WithOutputOf(const Request & other) const
{
  Request request = m_Request;
  request.settings.sampling = m_StatedSampling;
  request.reference = other.reference;
  request.points = other.points;
  request.inner = other.inner;
  request.subdomain = other.subdomain;
  Plan plan(std::move(request));
  plan.m_Correction = m_Correction;
  return plan;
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

Box
Plan::WithHalo(const Box & output) const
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
Plan::Footprint(const Box & output, Index volume, const Voxel & first) const
{
  const OutputVoxels voxels = VoxelsOf(volume, first);
  const Transform    toSamples = voxels.LatticeToSamples();
  const Box          lattice = voxels.LatticeOf(output);
  if (const Affine * affine = toSamples.AsAffine())
  {
    return MapBounds(*affine, Centres(lattice, {}));
  }
  Bounds box = NoBounds;
  ForEachVoxel(lattice, [&](Index, const Voxel & at) { box.Include(toSamples(ToPoint(at))); });
  return box;
}

Box
Plan::SamplesFor(const Box & output, const VolumeRange & volumes, const KrigingFit * fit) const
{
  Bounds box = NoBounds;
  for (Index volume = volumes.first; volume < volumes.first + (m_Request.Moves() ? volumes.count : 1); ++volume)
  {
    box.Include(Footprint(WithHalo(output), volume));
  }
  const Grid & image = m_Request.image;
  return Around(
    box, Sum(ReachOf(m_Request.settings, image, fit), fit ? Size{} : AlignmentMargin(m_Request)), image.size);
}

Box
Plan::MapsFor(const Box & samples, const VolumeRange & volumes) const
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
    box.Include(MapBounds(*toMaps.AsAffine(),
                          Centres(samples, Translation({ 0.5, 0.5, 0.5 })(ToPoint(AlignmentMargin(m_Request))))));
  }
  return Around(box, {}, maps.size);
}

std::vector<Window>
Plan::Windows(const VolumeRange & volumes) const
{
  std::vector<Window> windows;
  std::vector<Box>    pending{ { {}, m_Request.image.size } };
  while (!pending.empty())
  {
    Box samples = pending.back();
    pending.pop_back();
    // The maps are blurred, so those beside the samples count too. Under a warp, any part needs all of them.
    const Size rim{ WindowStep, WindowStep, WindowStep };
    const Box  maps = MapsFor({ Relative(samples.start, rim), Sum(samples.size, Sum(rim, rim)) }, volumes);
    const bool isLarge = Count(samples.size) > MostWindowSamples ||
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
