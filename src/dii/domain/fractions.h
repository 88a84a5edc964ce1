#ifndef dii_domain_fractions_h
#define dii_domain_fractions_h

#include "dii/domain/domain.h"
#include "dii/image/smoothing.h"

namespace dii::detail
{
/** For each subdomain, its share of each sample, axis 0 fastest. */
using Fractions = std::vector<Array<float>>;

/** f: the mean of d over each sample's voxel by the midpoint rule, or d at its centre. */
Fractions
SampleDomain(const PlacedDomain & domain, const Size & size, Sampling sampling, const ParallelFor & parallelFor);

/** A filter on the samples' grid with the variance of a Gaussian of the given width at half maximum. */
Blur
PointSpreadBlur(const Grid & samples, double width);

Array<float>
Smoothed(const Size & size, const Blur & blur, const Array<float> & values, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
