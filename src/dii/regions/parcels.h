// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_parcels_h
#define dii_regions_parcels_h

#include "dii/base/memory.h"
#include "dii/domain/builder.h"
#include "dii/domain/domain.h"
#include "dii/image/cell.h"

namespace dii::detail
{
/** The normal equations are dense, so their cost goes as the cube of this. */
constexpr std::size_t MostRegions = 2000;

/** A region is held as the box around it, and each pair of boxes that overlap is multiplied. This many may lie on one
 * another, on average. Even regions that pair the two hemispheres stay far below it. */
constexpr double MostBoxesDeep = 300;

/** The regions of a label image or a Slicer segmentation, in the order of their labels. */
struct Atlas
{
  Grid grid;
  /** For each voxel, its region counted from 1, or 0. It is empty if each region is a whole subdomain. */
  Array<std::uint16_t>     numbers;
  std::vector<Index>       labels;
  std::vector<std::string> names; /**< empty where unknown */
};

Atlas
ReadAtlas(const MapImage & image, Reporter & reporter);

/** A region for each subdomain but the background. Maps count from 1, and a group of labels has the first of them. */
Atlas
AtlasOfSubdomains(const MapImage & first, const MapRules & rules, const MapStack & maps);

/** Who owns each subdomain's share of each voxel of the maps. The owners are called columns, after the matrix that they
 * make: first the regions, and then the rest of each subdomain. Points are continuous indices of the domain's grid. */
class Parcels
{
public:
  /** `maps` is the whole grid, of which the domain stores a part. With `whole`, a region owns all of its own voxels and
   * no others, as suits subdomains that are not tissues or that were made from the atlas itself. */
  Parcels(const Atlas & atlas, const Domain & domain, const Grid & maps, bool whole, const ParallelFor & parallelFor);

  Index
  Regions() const
  {
    return static_cast<Index>(labels.size());
  }

  Index
  Columns() const
  {
    return static_cast<Index>(homes.size());
  }

  /** Calls visit(column, share) for the shares that are interpolated at a point, but for those of the implied column.
   * A column may come more than once. */
  template <typename TVisit>
  void
  ForEachShare(const Point & x, const TVisit & visit) const
  {
    const Cell cell = Locate(Difference(x, ToPoint(m_Box.start)), m_Box.size);
    for (Index z = 0; z <= (cell[2].t > 0 ? 1 : 0); ++z)
    {
      for (Index y = 0; y <= (cell[1].t > 0 ? 1 : 0); ++y)
      {
        const std::uint32_t * starts = &m_Starts[Ravel({ cell[0].k, cell[1].k + y, cell[2].k + z }, m_Box.size)];
        const double          inRow = (y == 0 ? 1 - cell[1].t : cell[1].t) * (z == 0 ? 1 - cell[2].t : cell[2].t);
        for (std::uint32_t i = starts[0]; i < starts[cell[0].t > 0 ? 2 : 1]; ++i)
        {
          visit(m_Shares[i].column, inRow * (i < starts[1] ? 1 - cell[0].t : cell[0].t) * m_Shares[i].share);
        }
      }
    }
  }

  /** The image in which each column has its entry of `values`. */
  double
  ValueAt(const Point & x, const std::vector<double> & values) const
  {
    double sum = values[implied];
    ForEachShare(x, [&](Index column, double share) { sum += share * (values[column] - values[implied]); });
    return sum;
  }

  /** The mean of the values of one subdomain's columns, by their shares at a point. It is `otherwise` if they have
   * none. */
  double
  OwnValueAt(const Point & x, const std::vector<double> & values, int subdomain, double otherwise) const;

  /** Whether anything but the implied column can lie near a point, other than by holding the edge of the maps. */
  bool
  IsNear(const Point & x) const
  {
    return IsInside(Difference(x, ToPoint(m_Box.start)), m_Box.size);
  }

  /** Whether the maps tell what lies at a point. Beyond them, they do only where their edge is all of the implied
   * column. */
  bool
  IsKnown(const Point & x) const;

  std::vector<Index>       labels; /**< of the regions, as are the names */
  std::vector<std::string> names;
  std::vector<int>         homes; /**< each column's subdomain, or -1 for a region that has no voxel here */
  std::vector<double>      sizes; /**< the volume of each region's shares */
  Index implied; /**< the rest of the subdomain that lies around the others. Its share is what they leave of 1. */

private:
  struct Share
  {
    std::uint16_t column;
    float         share;
  };

  Box                  m_Maps;
  Box                  m_Box;
  Array<std::uint32_t> m_Starts; /**< of each voxel's shares, and then their end */
  Array<Share>         m_Shares;
};
} // namespace dii::detail

#endif
