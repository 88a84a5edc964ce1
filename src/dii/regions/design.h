// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_design_h
#define dii_regions_design_h

#include "dii/regions/errors.h"
#include "dii/regions/scan.h"

#include <mutex>

namespace dii::detail
{
/** The regions' values in one volume. */
struct RegionFit
{
  std::shared_ptr<const RegionSolver> solver;
  Column                              samples; /**< 0 where they are not valid */
  std::vector<double>                 values;
};

/** The valid samples of a volume, and then 1 at each of those. `values` are of the whole image, and NaN where missing.
 */
std::pair<Column, Column>
UsableSamples(const Column & usable, const Size & size, const Array<float> & values);

/** The regions as one volume of the scanner sees them: the symmetric geometric transfer matrix. It is thread-safe. */
class RegionDesign
{
public:
  /** `spread` is a sigma in samples. */
  RegionDesign(std::shared_ptr<const Parcels> all,
               const PlacedDomain &           domain,
               const Grid &                   grid,
               const Point &                  spread,
               Sampling                       sampling,
               const ParallelFor &            parallelFor);

  /** `values` are of the whole image, and NaN where missing. */
  RegionFit
  Fit(const Array<float> & values, const ParallelFor & parallelFor) const;

  /** The standard error of each value. */
  std::vector<double>
  Errors(const RegionFit & fit, const ParallelFor & parallelFor) const;

  /** For each subdomain, the mean of the values that are well determined. */
  std::vector<double>
  SubdomainMeans(const RegionFit & fit) const;

  /** The values for an image, in which one that is mostly noise would make a spike. */
  std::vector<double>
  Steps(const RegionFit & fit) const;

  /** Takes what the scanner would see of the `steps` out of the whole image. */
  void
  Subtract(const std::vector<double> & steps, Array<float> & values) const;

  std::shared_ptr<const Parcels> parcels;
  Transform                      toMaps;
  Grid                           samples;
  Point                          sigma;
  double                         sampleVolume; /**< in the space of the maps, as the sizes of the regions are */
  std::vector<Column>            columns;
  std::vector<Column>            sharp; /**< the same with no point spread */

private:
  Column m_Usable;
  /** The volumes of a series usually share their gaps, so the latest solver is kept, and so is what errors need of one.
   */
  mutable std::shared_ptr<const RegionSolver> m_Solver;
  mutable std::shared_ptr<const RegionSolver> m_WeighedSolver;
  mutable std::optional<NoiseWindow>          m_Window;
  mutable std::vector<ValueWeights>           m_Weights;
  mutable std::mutex                          m_Mutex;
};
} // namespace dii::detail

#endif
