// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_map_stack_h
#define dii_domain_map_stack_h

#include "dii/base/host.h"
#include "dii/image/grid.h"
#include "dii/image/view.h"
#include "dii/options/table.h"

#include <memory>
#include <vector>

namespace dii::detail
{
/** Voxels first to last of a row; empty if first > last. */
struct Span
{
  Index first = 0;
  Index last = -1;
};

/** For each row, the span outside which every view equals its own voxel (0, 0, 0). Most of a head scan is air,
 * and comparing bytes is far cheaper than converting them. */
std::vector<Span>
VaryingSpans(const std::vector<View> & views, const ParallelFor & parallelFor);

/** The voxels of a label image that hold one of `labels`. */
struct Segment
{
  View                view;
  std::vector<double> labels;
};

/** Subdomain maps as the user has them, on the grid of the first. Reading them applies the rules for
 * scale, negative values, NaN and the background. The buffers viewed must outlive this object. */
class MapStack
{
public:
  /** A map in which `scale` means certainty. Returns false if it had to be interpolated onto the
   * first map's grid; flips, permutations and rounding need no such thing. */
  bool
  Add(const View & map, const Grid & grid, double scale = 1);

  /** One subdomain: the union of `segments`. */
  void
  Add(const std::vector<Segment> & segments, const Grid & grid);

  /** A subdomain for each of `count` levels, evenly spaced from `low` to `high`. Each is 1 where the guide is at
   * its level and falls to 0 at the next. Beyond the end levels, the end subdomain is 1. */
  void
  AddLevels(const View & guide, const Grid & grid, double low, double high, int count);

  /** Call once all maps are added. Returns whether there now is a background subdomain. */
  bool
  SetBackground(Background rule);

  /** `scaled` runs from 0 to 1. With no maps, it gives the grid of one subdomain that is everywhere. Returns false if
   * it had to be interpolated onto the maps' grid. */
  bool
  SetCovariate(const View & scaled, const Grid & grid);

  bool
  HasCovariate() const
  {
    return m_Covariate.has_value();
  }

  /** The same maps, in which the covariate h splits each subdomain d into d h and d (1 - h). */
  MapStack
  Split() const;

  bool
  IsSplit() const
  {
    return m_IsSplit;
  }

  /** The two subdomains h and 1 - h. */
  MapStack
  CovariateAlone() const;

  /** Takes over voxels that were made for these maps. */
  void
  Keep(std::shared_ptr<const void> voxels)
  {
    m_Owned.push_back(std::move(voxels));
  }

  /** A subdomain image whose components are taken as they are. */
  static MapStack
  FromComponents(const std::vector<View> & components, const Grid & grid);

  /** Subdomains, with the background. */
  int
  Count() const
  {
    return (static_cast<int>(m_Channels.size()) + (m_HasBackground ? 1 : 0)) * (m_IsSplit ? 2 : 1);
  }

  bool
  HasBackground() const
  {
    return m_HasBackground;
  }

  const Grid &
  GetGrid() const
  {
    return m_Grid;
  }

  /** Part of a row: `count` values of subdomain 0, then of subdomain 1, and so on. */
  void
  Read(const Voxel & first, Index count, float * values) const;

  /** The same maps, with axes turned so that rows run along memory. */
  MapStack
  InStorageOrder() const;

  std::vector<Span>
  VaryingSpans(const ParallelFor & parallelFor) const;

  /** Writes the voxels of `box` to `out`, each with its subdomains side by side. With `normalise` they
   * sum to 1 and the last, being implied, is left out. Returns how many voxels had a sum well over 1. */
  Index
  Interleave(const Box &               box,
             const std::vector<Span> & spans,
             bool                      normalise,
             float *                   out,
             const ParallelFor &       parallelFor) const;

  /** One for each subdomain, for legends and reports. */
  std::vector<std::string> names;
  /** False for maps on a scale of their own, which cannot be said to overlap. */
  bool shouldSumToOne = false;

private:
  /** A probability map is one segment with no labels. */
  struct Channel
  {
    std::vector<Segment> segments;
    float                scale = 1;
    int                  level = -1; /**< of a guide, whose view is scaled so that the levels are 0, 1, ... */
  };

  void
  Append(Channel channel, const Grid & grid);

  /** The map as a view on the grid of the first. Returns false if it had to be interpolated. */
  bool
  Conform(View & map, const Grid & grid, bool holdsEdge = false);

  bool
  HasThinVoxel() const;

  Grid                                     m_Grid;
  std::vector<Channel>                     m_Channels;
  bool                                     m_HasBackground = false;
  std::optional<View>                      m_Covariate;
  bool                                     m_IsSplit = false;
  std::vector<std::shared_ptr<const void>> m_Owned;
};
} // namespace dii::detail

#endif
