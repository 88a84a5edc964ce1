// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_interpolator_h
#define dii_tiles_interpolator_h

#include "dii/base/error.h"
#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/volume.h"
#include "dii/kernels/blocks.h"

#include <map>
#include <memory>

namespace dii::detail
{
class TilePath;
struct OutputVoxels;

/** What a method has found out, as plain numbers that a host can send to another process. Only the method reads them.
 */
using NamedNumbers = std::map<std::string, std::vector<double>>;

/** One volume, made ready for the interpolator that prepared it. A method derives its own kind. */
struct PreparedSamples
{
  virtual ~PreparedSamples() = default;

  /** The samples with a margin, NaN where missing. Splines keep them only if some are missing. */
  Array<float> padded;
  bool         hasMissing = false;
};

/** A volume, and what Interpolator::Learn found out from it. */
struct LearntVolume
{
  View         samples;
  NamedNumbers learnt;
  Array<float> noise{}; /**< its measured deviation at each sample, or nothing */
};

using PreparedBatch = std::vector<std::unique_ptr<PreparedSamples>>;

/** For a method that prepares each volume alone, by prepare(samples). */
template <typename TPrepare>
PreparedBatch
OneByOne(const std::vector<LearntVolume> & volumes, const TPrepare & prepare)
{
  PreparedBatch batch(volumes.size());
  std::transform(volumes.begin(), volumes.end(), batch.begin(), [&](const LearntVolume & volume) {
    return prepare(volume.samples);
  });
  return batch;
}

/** A method prepared on one grid of samples: all that depends on the maps and the geometry alone. Points are
 * continuous indices of the samples. Every function is thread-safe. */
class Interpolator
{
public:
  virtual ~Interpolator() = default;

  /** What a method must find out from the whole of one volume, before it can prepare any part of it. A volume that is
   * `apart` shares only the point spread with its series. */
  virtual NamedNumbers
  Learn(const View &, const Array<float> & /* noise */, bool /* apart */, const ParallelFor &) const
  {
    return {};
  }

  /** The most volumes that Prepare takes at once, which is also the number that it does best with. */
  virtual Index
  BatchSize() const
  {
    return 1;
  }

  /** The results may view the samples. A method that takes long tells of its progress, which then adds up to 1. */
  virtual PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes,
          const ParallelFor &               parallelFor,
          const Progress &                  progress) const = 0;

  /** The plain path: a point at a time, in double. */
  virtual double
  Evaluate(const PreparedSamples & samples, const Point & x) const = 0;

  /** `toSamples` takes output indices to points. The path must not outlive this object. */
  virtual std::unique_ptr<TilePath>
  MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const = 0;

  /** Writes each subdomain's own values to its view, NaN where the sample is missing. */
  virtual void
  SubdomainValues(const PreparedSamples &, const std::vector<View> &, const ParallelFor &) const
  {
    Fail("this method has no subdomain values");
  }

  /** An interpolator of one subdomain's own values, which must not outlive this one. */
  virtual std::shared_ptr<const Interpolator>
  OfSubdomain(int /* subdomain */) const
  {
    Fail("this method has no subdomain values");
  }

  /** The standard deviation of the error of `count` output voxels along a row, which fill one block at most. It is NaN
   * where one has no value from the samples. It is that of one subdomain's own value, if one is given. */
  virtual BlockValues
  Uncertainty(const PreparedSamples &,
              const OutputVoxels &,
              const Point & /* first */,
              Index /* count */,
              std::optional<int> /* subdomain */) const
  {
    Fail("this method has no uncertainty");
  }
};

/** One volume of a series, ready to be evaluated. */
struct PreparedVolume
{
  MaskedVolume                        samples;
  std::shared_ptr<const Interpolator> interpolator;
  std::unique_ptr<PreparedSamples>    prepared;
};
} // namespace dii::detail

#endif
