// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/gaps.h"
#include "dii/image/grid.h"
#include "dii/kernels/minimiser.h"
#include "dii/methods/point_spread.h"
#include "dii/methods/unmix/agreement.h"
#include "dii/plan/plan.h"
#include "dii/estimate/alignment.h"

#include <algorithm>
#include <iomanip>

namespace dii::detail
{
namespace
{
/** The rigid motions that keep a grid in its own line, plane or space: a shift along each of its axes, and a turn
 * for each pair of them, about its centre. */
class RigidMotions
{
public:
  explicit RigidMotions(const Grid & grid);

  std::size_t
  Count() const
  {
    return m_Shifts.size() + m_Turns.size();
  }

  /** The amounts are physical lengths, and then radians. */
  Affine
  Motion(const std::vector<double> & amounts) const;

  /** How a unit of motion `number` moves a physical point, to first order. */
  Point
  Velocity(std::size_t number, const Point & x) const;

  const Point &
  Centre() const
  {
    return m_Centre;
  }

private:
  Point              m_Centre;
  std::vector<Point> m_Shifts;
  std::vector<Point> m_Turns;
};

Point
Unit(const Point & vector)
{
  const double length = Length(vector);
  return { vector[0] / length, vector[1] / length, vector[2] / length };
}

RigidMotions::RigidMotions(const Grid & grid)
  : m_Centre(
      grid.toWorld(Scaling({ 0.5, 0.5, 0.5 })(ToPoint({ grid.size[0] - 1, grid.size[1] - 1, grid.size[2] - 1 }))))
{
  for (int axis = 0; axis < 3; ++axis)
  {
    if (grid.size[axis] > 1)
    {
      for (const Point & other : m_Shifts)
      {
        m_Turns.push_back(Unit(Cross(other, grid.toWorld.Column(axis))));
      }
      m_Shifts.push_back(Unit(grid.toWorld.Column(axis)));
    }
  }
}

Affine
RigidMotions::Motion(const std::vector<double> & amounts) const
{
  Point shift{};
  Point turn{};
  for (std::size_t n = 0; n < Count(); ++n)
  {
    const bool isShift = n < m_Shifts.size();
    for (int i = 0; i < 3; ++i)
    {
      (isShift ? shift : turn)[i] += amounts[n] * (isShift ? m_Shifts[n] : m_Turns[n - m_Shifts.size()])[i];
    }
  }
  // Rodrigues' formula, a column at a time.
  const double angle = Length(turn);
  Affine       rotation;
  for (int j = 0; j < 3 && angle > 0; ++j)
  {
    const Point once = Cross(Unit(turn), Affine().Column(j));
    const Point twice = Cross(Unit(turn), once);
    for (int i = 0; i < 3; ++i)
    {
      rotation.matrix[i][j] += std::sin(angle) * once[i] + (1 - std::cos(angle)) * twice[i];
    }
  }
  return Translation(shift) * Translation(m_Centre) * rotation * Translation(Difference({}, m_Centre));
}

Point
RigidMotions::Velocity(std::size_t number, const Point & x) const
{
  return number < m_Shifts.size() ? m_Shifts[number]
                                  : Cross(m_Turns[number - m_Shifts.size()], Difference(x, m_Centre));
}

/** The angle of a rigid motion, in radians. */
double
TurnOf(const Affine & rigid)
{
  return std::acos(std::clamp((rigid.matrix[0][0] + rigid.matrix[1][1] + rigid.matrix[2][2] - 1) / 2, -1.0, 1.0));
}

/** The search ends when a step moves no sample by this many voxels. */
constexpr double CoarseTolerance = 0.05;
constexpr double FineTolerance = 0.005;
constexpr int    MostSteps = 15;
/** The position found must explain this many times what wrong ones do by chance, and this much more for each
 * sample. Over unrelated images, the best position explains little more than wrong ones. */
constexpr double LeastRatio = 1.8;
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
    m_Gaps.Fill(m_Values.data());
    // One point more than the maps have voxels: they then blur d alike at any shift, and favour none.
    m_Midpoints = MapVoxelsInSample(place({}));
    for (Index & count : m_Midpoints)
    {
      count = count == 0 ? 1 : std::clamp<Index>(count + 1, 3, 4);
    }
  }

  std::optional<Affine>
  Run()
  {
    if (m_Motions.Count() == 0)
    {
      return std::nullopt;
    }
    const Fractions unmoved = FractionsAt({});
    const Level     coarse = MakeLevel(true);
    const Affine    rough =
      Descend(coarse, PoseAt(coarse, BestOfWholeShifts(coarse, unmoved)), CoarseTolerance).correction;
    const Level fine = MakeLevel(false);
    Pose        start = PoseAt(fine, rough);
    if (Agreement::Result asGiven = Assess(fine, unmoved); asGiven.explained > start.fit.explained)
    {
      start = { {}, unmoved, std::move(asGiven) }; // coarse edges that the maps do not have led it astray
    }
    const auto [correction, fractions, best] = Descend(fine, std::move(start), FineTolerance);

    // Three voxels off along a diagonal, the maps explain only what they would of any image.
    double chance = 0;
    for (const Voxel & shift : { Voxel{ 3, 3, 3 }, Voxel{ -3, -3, 3 }, Voxel{ 3, -3, -3 }, Voxel{ -3, 3, -3 } })
    {
      chance += Assess(fine, Shifted(fractions, shift)).explained / 4;
    }
    const bool telling = best.varying > 0 && best.explained > LeastRatio * chance &&
                         best.explained - chance > LeastExplained * best.varying;
    return telling ? std::optional(correction) : std::nullopt;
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
    Array<float> weights(m_Values.size());
    std::transform(m_Gaps.Missing().begin(), m_Gaps.Missing().end(), weights.begin(), [](std::uint8_t missing) {
      return missing == 0 ? 1.0f : 0.0f;
    });
    return { stride,
             size,
             Agreement(size,
                       Reduced(stride, size, m_Values),
                       Reduced(stride, size, weights),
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
      normal[p][p] += std::pow(Travel(m_Motions.Motion(unit)) / unit[p], 2);
    }
    return SolveSmall(normal, right);
  }

  /** The furthest that a motion takes a corner of the image, in voxels. */
  double
  Travel(const Affine & motion) const
  {
    const Affine inVoxels = m_Samples.ToIndex() * motion * m_Samples.toWorld;
    double       furthest = 0;
    ForEachVoxel({ {}, { 2, 2, 2 } }, [&](Index, const Voxel & at) {
      const Point corner =
        ToPoint({ at[0] * (m_Samples.size[0] - 1), at[1] * (m_Samples.size[1] - 1), at[2] * (m_Samples.size[2] - 1) });
      furthest = std::max(furthest, Length(Difference(inVoxels(corner), corner)));
    });
    return furthest;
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
        const double distance = Travel(motion);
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
  if (!found)
  {
    RefuseUnlessTrusted(Text(reporter.Spell("align"),
                             " finds no clear place for the image, since the maps explain too little of it. Register "
                             "it first, or leave that option out"),
                        settings,
                        reporter);
    return {};
  }
  const Point centre = RigidMotions(samples).Centre();
  const Point inVoxels = Difference(samples.ToIndex()((*found)(centre)), samples.ToIndex()(centre));
  if (TurnOf(*found) > MostTurn ||
      std::max({ std::abs(inVoxels[0]), std::abs(inVoxels[1]), std::abs(inVoxels[2]) }) > MostShift)
  {
    RefuseUnlessTrusted(
      Text(reporter.Spell("align"),
           " cannot move the image, which is more than 2 voxels or 3 degrees from the maps; register it first"),
      settings,
      reporter);
    return {};
  }
  reporter.Note(Text(std::setprecision(2),
                     "aligned the image: its centre moved by ",
                     Length(Difference((*found)(centre), centre)),
                     " mm, and it turned by ",
                     TurnOf(*found) * 180 / Pi,
                     " degrees"));
  return *found;
}
} // namespace dii::detail
