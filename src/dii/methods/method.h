// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_method_h
#define dii_methods_method_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"
#include "dii/options/table.h"

#include <memory>

namespace dii::detail
{
struct PlacedDomain;
class MaskedVolume;
class TilePath;

/** One volume, made ready for the interpolator that prepared it. A method derives its own kind. */
struct PreparedSamples
{
  virtual ~PreparedSamples() = default;

  /** The samples with a margin, NaN where missing. Splines keep them only if some are missing. */
  Array<float>         padded;
  bool                 hasMissing = false;
  const MaskedVolume * masked = nullptr; /**< set by the resampler, if samples may be left out */
};

/** A method prepared on one grid of samples: all that depends on the maps and the geometry alone. Points are
 * continuous indices of the samples. Every function is thread-safe. */
class Interpolator
{
public:
  virtual ~Interpolator() = default;

  /** The result may view `samples`. A method that takes long tells of its progress, which then adds up to 1. */
  virtual std::unique_ptr<PreparedSamples>
  Prepare(const View & samples, const ParallelFor & parallelFor, const Progress & progress) const = 0;

  /** The plain path: a point at a time, in double. */
  virtual double
  Evaluate(const PreparedSamples & samples, const Point & x) const = 0;

  /** `toSamples` takes output indices to points. The path must not outlive this object. */
  virtual std::unique_ptr<TilePath>
  MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const = 0;

  /** Writes each subdomain's own values to its view, NaN where the sample is missing. */
  virtual void
  SubdomainValues(const View &, const std::vector<View> &, const ParallelFor &) const
  {
    Fail("this method has no subdomain values");
  }
};

/** What a method is prepared on. */
struct Setup
{
  const Settings &            settings;
  const Grid &                samples;
  const PlacedDomain &        domain;
  const std::vector<double> & lesson;   /**< what it learnt from the image, if it learns */
  bool                        repeated; /**< whether more volumes will follow */
};

/** All that the rest of the project knows of a method. */
class Method
{
public:
  virtual ~Method() = default;

  bool   learns = false; /**< from the image, before it can be prepared; its domain is then softened as it found best */
  double preparationShare = 0; /**< of the time that a volume takes */

  /** Throws if parameters that are each in range do not go together. */
  virtual void
  Validate(const Settings &, const Reporter &) const
  {}

  /** How many samples beyond a cell's corners affect its values by over 1e-6 of their range. 0 promises that
   * no other sample has any effect at all. */
  virtual Size
  Reach(const Settings & settings, const Grid & samples) const = 0;

  /** A part of the samples must start at a multiple of this, to give what the whole gives. */
  virtual Size
  Period(const Grid &) const
  {
    return { 1, 1, 1 };
  }

  virtual std::shared_ptr<const Interpolator>
  Prepare(const Setup & setup, const ParallelFor & parallelFor) const = 0;
};

/** The settings must name a method. */
const Method &
MethodOf(const Settings & settings);

/** Throws if a parameter of the chosen method is out of range, or does not go with another. */
void
Validate(const Settings & settings, const Reporter & reporter);
} // namespace dii::detail

#endif
