// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/estimate/alignment.h"

#include "dii/estimate/rigid_motions.h"
#include "dii/image/gaps.h"
#include "dii/image/summary.h"
#include "dii/kernels/minimiser.h"
#include "dii/methods/point_spread.h"
#include "dii/methods/unmix/agreement.h"
#include "dii/plan/plan.h"

#include <algorithm>
#include <iomanip>

namespace dii::detail
{
namespace
{
/** From where it starts, the search on the image's own voxels is sure within 2 of them and 3 degrees about any centre.
 * What it finds beyond these may be only the nearest of several places. */
constexpr double MostShift = 3;
constexpr double MostTurn = 5 * Pi / 180;

/** The search ends when a step moves no sample by this many voxels. */
constexpr double CoarseTolerance = 0.05;
constexpr double FineTolerance = 0.005;
constexpr int    MostSteps = 15;

/** What a place must explain, against what wrong ones do by chance. */
struct Evidence
{
  double ratio;
  double excess; /**< in all */
};

/** Over unrelated images, the best place near the headers' explains little more than wrong ones. */
constexpr Evidence NearBy{ 1.8, 0 };
/** The coarse search tries far more places. On noise the best has a ratio near 1.5, or in a small image up to 3 but
 * then an excess under 150. */
constexpr Evidence FarOff{ 3, 200 };
/** Either must also have this excess for each sample. */
constexpr double LeastExplained = 0.02;

/** The image at one resolution. The coarse one has every other sample of the smoothed image, and so reaches further. */
struct Level
{
  Size      stride;
  Size      size;
  Agreement agreement;
};

/** A correction, and what the maps explain under it. */
struct Pose
{
  Affine            correction;
  Fractions         fractions;
  Agreement::Result fit;
};

class Aligner
{
public:
  Aligner(const Settings &    settings,
          const Grid &        samples,
          Array<float>        values,
          const PlaceDomain & place,
          const ParallelFor & parallelFor,
          const Progress &    progress)
    : m_Samples(samples)
    , m_Motions(samples)
    , m_Spread(SpreadInSamples(settings, samples))
    , m_Blur(PointSpreadBlur(m_Spread, samples.size))
    , m_Gaps(samples.size, MissingIn(values))
    , m_Values(std::move(values))
    , m_Place(place)
    , m_ParallelFor(parallelFor)
    , m_Progress(progress)
  {
    const Moments moments = MomentsOf({ &m_Values });
    std::transform(m_Values.begin(), m_Values.end(), m_Values.begin(), [&](float value) {
      return static_cast<float>((value - moments.mean) / (moments.deviation > 0 ? moments.deviation : 1));
    });
    m_Gaps.Fill(m_Values.data());
    // One point more than the maps have voxels: they then blur d alike at any shift, and favour none.
    m_Midpoints = MapVoxelsInSample(place({}));
    for (Index & count : m_Midpoints)
    {
      count = count == 0 ? 1 : std::clamp<Index>(count + 1, 3, 4);
    }
  }

  /** The best place near the headers' if that is clear, or else the best that coarse voxels lead to. */
  std::optional<Affine>
  Run()
  {
    if (m_Motions.Count() == 0)
    {
      return std::nullopt;
    }
    std::optional<Pose> best = SearchFrom({}, true);
    if (!best || !IsNear(*best))
    {
      auto far = SearchFrom(SearchCoarsely(m_Samples, m_Values, Weights(), m_Place, m_ParallelFor), false);
      if (far && (!best || far->fit.explained > best->fit.explained))
      {
        best = std::move(far);
      }
    }
    if (!best)
    {
      best = SearchFrom({}, false);
    }
    return best ? std::optional(best->correction) : std::nullopt;
  }

  double
  Clarity()
  {
    return Assess(MakeLevel(true), FractionsAt({})).explained;
  }

  double
  Remaining() const
  {
    return m_Remaining;
  }

private:
  /** It gives nothing if the place that it finds is no better than chance. When `hasty`, it spares the slow last
   * steps for a place that does not look better already. */
  std::optional<Pose>
  SearchFrom(const Affine & given, bool hasty)
  {
    const Fractions unmoved = FractionsAt(given);
    const Level     coarse = MakeLevel(true);
    const Affine    rough =
      Descend(coarse, PoseAt(coarse, given * BestOfWholeShifts(coarse, unmoved)), CoarseTolerance).correction;
    const Level fine = MakeLevel(false);
    Pose        start = PoseAt(fine, rough);
    if (Agreement::Result asGiven = Assess(fine, unmoved); asGiven.explained > start.fit.explained)
    {
      start = { given, unmoved, std::move(asGiven) }; // coarse edges that the maps do not have led it astray
    }
    const auto isClear = [&](const Pose & pose) {
      return Explains(fine, pose, given == Affine() && IsNear(pose) ? NearBy : FarOff);
    };
    if (hasty && !isClear(start))
    {
      return std::nullopt;
    }
    Pose found = Descend(fine, std::move(start), FineTolerance);
    return isClear(found) ? std::optional(std::move(found)) : std::nullopt;
  }

  bool
  IsNear(const Pose & pose) const
  {
    const Affine toIndex = m_Samples.ToIndex();
    const Point  shift = Difference(toIndex(pose.correction(m_Motions.Centre())), toIndex(m_Motions.Centre()));
    return TurnOf(pose.correction) <= MostTurn && Length(shift) <= MostShift;
  }

  bool
  Explains(const Level & level, const Pose & pose, const Evidence & least)
  {
    // Three voxels off along a diagonal, the maps explain only what they would of any image.
    double chance = 0;
    for (const Voxel & shift : { Voxel{ 3, 3, 3 }, Voxel{ -3, -3, 3 }, Voxel{ 3, -3, -3 }, Voxel{ -3, 3, -3 } })
    {
      chance += Assess(level, Shifted(pose.fractions, shift)).explained / 4;
    }
    const Agreement::Result & fit = pose.fit;
    return fit.varying > 0 && fit.explained > least.ratio * chance &&
           fit.explained - chance > std::max(LeastExplained * fit.varying, least.excess);
  }

  /** 0 where a sample is missing, and else 1. */
  Array<float>
  Weights() const
  {
    Array<float> weights(m_Values.size());
    std::transform(m_Gaps.Missing().begin(), m_Gaps.Missing().end(), weights.begin(), std::logical_not<>());
    return weights;
  }

  Array<float>
  Reduced(const Size & stride, const Size & size, Array<float> values) const
  {
    if (stride == Size{ 1, 1, 1 })
    {
      return values;
    }
    const Blur   blur{ RepeatedTaps(stride[0] > 1 ? 3 : 0),
                     RepeatedTaps(stride[1] > 1 ? 3 : 0),
                     RepeatedTaps(stride[2] > 1 ? 3 : 0) };
    Array<float> reduced(Count(size));
    values = Smoothed(m_Samples.size, blur, values, m_ParallelFor);
    ForEachVoxel({ {}, size }, [&](Index i, const Voxel & at) {
      reduced[i] = values[Ravel({ at[0] * stride[0], at[1] * stride[1], at[2] * stride[2] }, m_Samples.size)];
    });
    return reduced;
  }

  Level
  MakeLevel(bool coarse) const
  {
    Size  stride{};
    Size  size{};
    Point spread{};
    for (int axis = 0; axis < 3; ++axis)
    {
      stride[axis] = coarse && m_Samples.size[axis] >= 8 ? 2 : 1;
      size[axis] = (m_Samples.size[axis] + stride[axis] - 1) / stride[axis];
      // The three passes that come before the halving have a variance of 3/2.
      spread[axis] = stride[axis] > 1 ? std::sqrt(m_Spread[axis] * m_Spread[axis] + 1.5) / 2 : m_Spread[axis];
    }
    return { stride,
             size,
             Agreement(size,
                       Reduced(stride, size, m_Values),
                       Reduced(stride, size, Weights()),
                       DetailsKept(PointSpreadBlur(spread, size), size),
                       m_ParallelFor) };
  }

  Fractions
  FractionsAt(const Affine & correction) const
  {
    return Blurred(SampleDomain(m_Place(correction), m_Samples.size, m_Midpoints, {}, m_ParallelFor));
  }

  Fractions
  Blurred(Fractions fractions) const
  {
    return BlurredFractions(std::move(fractions), m_Samples.size, m_Blur, m_ParallelFor);
  }

  /** The slope of a mean over a voxel is the difference between the means over its two faces. */
  Fractions
  SlopeAlong(int axis, const Affine & correction) const
  {
    Size  points = m_Midpoints;
    Size  faces = m_Samples.size;
    Point shift{};
    points[axis] = 1;
    faces[axis] += 1;
    shift[axis] = -0.5;
    const Fractions atFaces = SampleDomain(m_Place(correction), faces, points, shift, m_ParallelFor);
    const Index     apart = Size{ 1, faces[0], faces[0] * faces[1] }[axis];
    const Size &    size = m_Samples.size;
    Fractions       slope(atFaces.size(), Array<float>(Count(size)));
    for (std::size_t j = 0; j < slope.size(); ++j)
    {
      ForEachVoxel({ {}, { 1, size[1], size[2] } }, [&](Index row, const Voxel & at) {
        const float * low = &atFaces[j][Ravel(at, faces)];
        std::transform(low + apart, low + apart + size[0], low, &slope[j][row * size[0]], std::minus<>());
      });
    }
    return Blurred(std::move(slope));
  }

  /** As if the image had moved by whole voxels. */
  Fractions
  Shifted(const Fractions & fractions, const Voxel & shift) const
  {
    const Size & size = m_Samples.size;
    Fractions    shifted = fractions;
    for (std::size_t j = 0; j < fractions.size(); ++j)
    {
      ForEachVoxel({ shift, size }, [&](Index i, const Voxel & at) {
        const auto held = [&](int axis) { return std::clamp<Index>(at[axis], 0, size[axis] - 1); };
        shifted[j][i] = fractions[j][Ravel({ held(0), held(1), held(2) }, size)];
      });
    }
    return shifted;
  }

  Fractions
  AtLevel(const Level & level, Fractions fractions) const
  {
    for (Array<float> & fraction : fractions)
    {
      m_Gaps.Fill(fraction.data());
      fraction = Reduced(level.stride, level.size, std::move(fraction));
    }
    return fractions;
  }

  Agreement::Result
  Assess(const Level & level, Fractions fractions)
  {
    // The number of assessments is not known, and is about 50.
    m_Progress(m_Remaining / 40);
    m_Remaining -= m_Remaining / 40;
    return level.agreement(AtLevel(level, std::move(fractions)));
  }

  Pose
  PoseAt(const Level & level, const Affine & correction)
  {
    Pose pose{ correction, FractionsAt(correction), {} };
    pose.fit = Assess(level, pose.fractions);
    return pose;
  }

  /** Shifts of 0 and 2 voxels leave at most half a coarse voxel to the descent. */
  Affine
  BestOfWholeShifts(const Level & level, const Fractions & fractions)
  {
    const auto choices = [&](int axis) -> Index { return level.stride[axis] > 1 ? 3 : 1; };
    Voxel      best{};
    double     most = -HUGE_VAL;
    ForEachVoxel({ { -choices(0) / 2, -choices(1) / 2, -choices(2) / 2 }, { choices(0), choices(1), choices(2) } },
                 [&](Index, const Voxel & at) {
                   const Voxel shift{ 2 * at[0], 2 * at[1], 2 * at[2] };
                   if (const double explained = Assess(level, Shifted(fractions, shift)).explained; explained > most)
                   {
                     most = explained;
                     best = shift;
                   }
                 });
    return Translation(Difference(m_Samples.toWorld(ToPoint(best)), m_Samples.toWorld({})));
  }

  /** For each axis, how the fitted details change as the samples move along it. */
  std::array<Array<float>, 3>
  Slopes(const Level & level, const Affine & correction, const Fractions & contrast) const
  {
    std::array<Array<float>, 3> slopes;
    for (int axis = 0; axis < 3; ++axis)
    {
      slopes[axis].assign(Count(level.size), 0.0f);
      if (m_Samples.size[axis] == 1)
      {
        continue;
      }
      const Fractions change = AtLevel(level, SlopeAlong(axis, correction));
      for (std::size_t j = 0; j < change.size(); ++j)
      {
        const Array<float> details = Details(level.size, change[j], m_ParallelFor);
        for (Index i = 0; i < Count(level.size); ++i)
        {
          slopes[axis][i] += contrast[j][i] * details[i];
        }
      }
    }
    return slopes;
  }

  /** The amounts of a Gauss-Newton step. */
  std::vector<double>
  Step(const Level & level, const Affine & correction, const Agreement::Result & now) const
  {
    const auto                       slopes = Slopes(level, correction, now.contrast);
    const Array<float>               weights = level.agreement.WeightsOf(now);
    const std::size_t                n = m_Motions.Count();
    const Affine                     toWorld = correction * m_Samples.toWorld;
    Affine                           toIndex = *Inverse(toWorld);
    std::vector<std::vector<double>> normal(n, std::vector<double>(n));
    std::vector<double>              right(n);
    std::vector<double>              effect(n);
    toIndex.offset = {}; // it is for velocities
    ForEachVoxel({ {}, level.size }, [&](Index i, const Voxel & at) {
      if (slopes[0][i] == 0 && slopes[1][i] == 0 && slopes[2][i] == 0)
      {
        return;
      }
      const Point x = toWorld(Scaling(ToPoint(level.stride))(ToPoint(at)));
      for (std::size_t p = 0; p < n; ++p)
      {
        const Point velocity = toIndex(m_Motions.Velocity(p, x));
        effect[p] = slopes[0][i] * velocity[0] + slopes[1][i] * velocity[1] + slopes[2][i] * velocity[2];
        right[p] += weights[i] * effect[p] * now.residuals[i];
        for (std::size_t q = 0; q <= p; ++q)
        {
          normal[q][p] = normal[p][q] += weights[i] * effect[p] * effect[q];
        }
      }
    });
    // A slight pull towards not moving settles motions that the maps cannot show, as along a straight coast.
    for (std::size_t p = 0; p < n; ++p)
    {
      std::vector<double> unit(n);
      unit[p] = 1e-3;
      normal[p][p] += std::pow(VoxelsTravelled(m_Motions.Motion(unit)) / unit[p], 2);
    }
    return SolveSmall(normal, right);
  }

  double
  VoxelsTravelled(const Affine & motion) const
  {
    return Travel(motion, m_Samples, m_Samples.ToIndex());
  }

  Pose
  Descend(const Level & level, Pose now, double tolerance)
  {
    for (int step = 0; step < MostSteps; ++step)
    {
      const std::vector<double> amounts = Step(level, now.correction, now.fit);
      const Affine              before = now.correction;
      double                    travel = 0;
      const auto                improves = [&](double length) {
        std::vector<double> scaled = amounts;
        std::transform(scaled.begin(), scaled.end(), scaled.begin(), [&](double amount) { return length * amount; });
        const Affine motion = m_Motions.Motion(scaled);
        const double distance = VoxelsTravelled(motion);
        if (!(distance < 2 * MostShift && distance > tolerance / 2))
        {
          return false;
        }
        Pose next = PoseAt(level, motion * before);
        if (!(next.fit.explained > now.fit.explained))
        {
          return false;
        }
        now = std::move(next);
        travel = distance;
        return true;
      };
      // The local fit takes up part of any misalignment, so steps tend to be short.
      if (improves(1))
      {
        for (double length = 2; length <= 8 && improves(length); length *= 2)
        {
        }
      }
      else
      {
        improves(0.3);
      }
      if (travel < tolerance)
      {
        break;
      }
    }
    return now;
  }

  const Grid &        m_Samples;
  RigidMotions        m_Motions;
  Point               m_Spread;
  Blur                m_Blur;
  Gaps                m_Gaps;
  Array<float>        m_Values;
  Size                m_Midpoints{};
  const PlaceDomain & m_Place;
  const ParallelFor & m_ParallelFor;
  const Progress &    m_Progress;
  double              m_Remaining = 1;
};
} // namespace

double
Clarity(const Settings &     settings,
        const Grid &         samples,
        Array<float>         values,
        const PlacedDomain & domain,
        const ParallelFor &  parallelFor)
{
  const PlaceDomain place = [&](const Affine &) { return domain; };
  const Progress    progress = IgnoreProgress;
  return Aligner(settings, samples, std::move(values), place, parallelFor, progress).Clarity();
}

double
CoarseShare(const Size & size, Array<float> values, const ParallelFor & parallelFor)
{
  const std::vector<std::uint8_t> missing = MissingIn(values);
  const double                    deviation = MomentsOf({ &values }).deviation;
  Gaps(size, missing).Fill(values.data());
  values = Smoothed(size, Binomial(2), values, parallelFor);
  std::transform(
    values.begin(), values.end(), missing.begin(), values.begin(), [](float value, std::uint8_t isMissing) {
      return isMissing != 0 ? NAN : value;
    });
  return deviation > 0 ? std::pow(MomentsOf({ &values }).deviation / deviation, 2) : 0;
}

Affine
FindCorrection(const Settings &    settings,
               const Grid &        samples,
               Array<float>        values,
               const PlaceDomain & place,
               const ParallelFor & parallelFor,
               const Progress &    progress,
               Reporter &          reporter)
{
  Aligner    aligner(settings, samples, std::move(values), place, parallelFor, progress);
  const auto found = aligner.Run();
  progress(aligner.Remaining());
  if (!found || Travel(*found, samples, {}) > MostTravel(samples))
  {
    RefuseUnlessTrusted(
      Text(reporter.Spell("align"),
           " finds no clear place for the image: the maps explain too little of it, or it lies too far "
           "from them. Register it first, or leave that option out"),
      settings,
      reporter);
    return {};
  }
  const Point centre = RigidMotions(samples).Centre();
  reporter.Note(Text(std::setprecision(2),
                     "aligned the image: its centre moved by ",
                     Length(Difference((*found)(centre), centre)),
                     " mm, and it turned by ",
                     TurnOf(*found) * 180 / Pi,
                     " degrees"));
  return *found;
}
} // namespace dii::detail
