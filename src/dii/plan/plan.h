// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_plan_h
#define dii_plan_plan_h

#include "dii/methods/method.h"
#include "dii/plan/request.h"

namespace dii::detail
{
class Domain;

/** The voxel size at which the search for an image's place starts: 16 mm for a head. */
double
CoarsestVoxel(const Grid & samples);

/** How far an alignment may move any sample. For a head, that allows for 45 mm and 25 degrees together. */
double
MostTravel(const Grid & samples);

/** A part of the image, and the voxels of the maps that learning from it needs. */
struct Window
{
  Box samples;
  Box maps;
};

/** Where the image, the maps and the output lie to one another. Regions count voxels of the whole grids from 0,
 * and grids are snapped as wholes, so a piece of the output gets the values that the whole would. */
class Plan
{
public:
  /** The settings must name a method, and have been validated. The reporter hears of a warp that is hard to invert. */
  Plan(Request request, Reporter & reporter);

  explicit Plan(Request request);

  /** With the settings in effect, and with the default domain transform if there is one. */
  const Request &
  GetRequest() const
  {
    return m_Request;
  }

  const Grid &
  Output() const
  {
    return m_Output;
  }

  /** How a volume's samples are taken. It is the setting in effect, but for a statistic among other volumes. */
  Sampling
  SamplingOf(Index volume) const;

  /** Where the output's voxels lie in a volume, counted from its voxel `first`. */
  OutputVoxels
  VoxelsOf(Index volume, const Voxel & first = {}) const;

  /** For an output at points: from its indices to its space. Index 1 runs from -1/2 at the inner points to 1/2. */
  Transform
  ToPoints() const;

  /** The plan in which the image lies as an alignment says. */
  Plan
  Aligned(const Affine & alignment) const
  {
    Plan aligned = *this;
    aligned.m_Correction = *Inverse(alignment);
    return aligned;
  }

  /** The same plan, but for the output that another request asks for. */
  Plan
  WithOutputOf(const Request & other) const;

  /** Where a volume lies in the space of its series. */
  Grid
  GridOf(Index volume) const;

  /** From output indices to continuous indices of a volume, counted from its voxel `first`. */
  Transform
  ToSamples(Index volume, const Voxel & first = {}) const;

  /** The domain as a volume sees it, counted from its voxel `first`. It may be of a part of the maps. */
  PlacedDomain
  Place(std::shared_ptr<const Domain> domain, Index volume, const Voxel & first = {}) const;

  /** What must be computed to make a part of the output. */
  Box
  WithHalo(const Box & output) const;

  /** The box in which the points of a part of the output lie, in continuous indices of a volume from its voxel `first`.
   * Unless ToSamples is an affine, it takes as long as placing each point does. */
  Bounds
  Footprint(const Box & output, Index volume, const Voxel & first = {}) const;

  /** The samples that a part of the output needs. It is never empty. Without the `fit` of the estimates, it is for
   * any fit and any alignment. */
  Box
  SamplesFor(const Box & output, const VolumeRange & volumes = {}, const KrigingFit * fit = nullptr) const;

  /** The voxels of the maps that those samples need. It is empty only if the method uses none. */
  Box
  MapsFor(const Box & samples, const VolumeRange & volumes = {}) const;

  /** Parts of the image that together make it up, each small enough to hold with the maps under it, and to learn from.
   * There is just one for any usual scan. */
  std::vector<Window>
  Windows(const VolumeRange & volumes) const;

private:
  void
  Complete(Reporter & reporter);

  Request  m_Request;
  Grid     m_Output;
  Size     m_Points{ 1, 1, 1 }; /**< in each output voxel of a volume of means */
  Size     m_PointsOfOthers{ 1, 1, 1 };
  Sampling m_StatedSampling = Sampling::Auto;
  Affine   m_Correction;
};

/** How many samples beyond a cell's corners the result depends on, as Method::Reach has it. */
Size
ReachOf(const Settings & settings, const Grid & samples, const KrigingFit * fit);

/** Enough points in an output voxel to meet every voxel of a grid that lies under it. A warp is judged at a `place`
 * along the output's diagonal. */
Size
PointsToCover(const Grid & output, const Transform & world, const Grid & grid, double place = 0.5);

/** The reference's grid, else the maps', else the image's; with the new spacing, if there is one. */
Grid
OutputGrid(const Request & request, const Reporter & reporter);
} // namespace dii::detail

#endif
