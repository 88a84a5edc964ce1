// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_method_h
#define dii_methods_method_h

#include "dii/domain/domain.h"
#include "dii/methods/verdict.h"
#include "dii/options/table.h"
#include "dii/tiles/interpolator.h"

namespace dii::detail
{
/** One volume of a series, NaN where missing, and the domain as it sees it. */
struct TrainingVolume
{
  Array<float> values;
  PlacedDomain domain;
  Array<float> noise{}; /**< its measured deviation at each sample, or nothing */
};

/** What a method learns from. */
struct TrainingData
{
  const Settings &                    settings;
  const Grid &                        samples;
  const std::vector<TrainingVolume> & volumes;
  bool                                hasGuide = false; /**< whether the maps are the levels of an anatomical image */
};

/** What a method has learnt from an image. It is plain numbers, so that a host can send it to another process. */
struct KrigingFit : Verdict
{
  Point
  SoftnessInMaps() const
  {
    return { softness * mapUnits[0], softness * mapUnits[1], softness * mapUnits[2] };
  }

  NamedNumbers hyperparameters;
  bool         apart = false; /**< whether each volume is to have its own */
  /** For each coordinate of the maps, by how much it changes over one unit of the image's. The two may be in degrees
   * and in metres. */
  Point mapUnits{ 1, 1, 1 };

  DII_MEMBERS(static_cast<Verdict &>(*this), hyperparameters, apart, mapUnits)
};

/** What a method is prepared on. */
struct Setup
{
  const Settings &     settings;
  const Grid &         samples;
  const PlacedDomain & domain;
  const KrigingFit &   fit;                 /**< what it learnt from the image, if it learns */
  bool                 repeated;            /**< whether other images will follow, one at a time */
  bool                 uncertainty = false; /**< whether that will be asked for */
  Voxel                first{};             /**< where the samples start in the whole image */
  /** If set, nothing will be asked for beyond these continuous indices of the samples. */
  std::optional<Bounds> wanted = std::nullopt;
  Index                 volumes = 1; /**< of the image that lie on this grid */
};

/** All that the rest of the project knows of a method. */
class Method
{
public:
  virtual ~Method() = default;

  bool   learns = false;             /**< from the image, before it can be prepared */
  bool   averagesOutput = false;     /**< whether an output voxel is by default its mean, rather than its centre */
  bool   undoesAveraging = false;    /**< whether it sharpens samples that it takes for means over their voxels */
  bool   hasSubdomainValues = false; /**< whether it has a value for each subdomain */
  double preparationShare = 0;       /**< of the time that a volume takes */

  /** Throws if parameters that are each in range do not go together. */
  virtual void
  Validate(const Settings &, const Reporter &) const
  {}

  /** How many samples beyond a cell's corners affect its values by over 1e-6 of their range. 0 promises that
   * no other sample has any effect at all. With no `fit`, it holds for any. */
  virtual Size
  Reach(const Settings & settings, const Grid & samples, const KrigingFit * fit) const = 0;

  virtual std::shared_ptr<const Interpolator>
  Prepare(const Setup & setup, const ParallelFor & parallelFor) const = 0;
};

/** Each is in the folder of its name. */
using MakeMethod = std::shared_ptr<Method>();
MakeMethod MakeDili, MakeUnmix, MakeKrige;

/** A method that learns needs five samples for each number that it learns. With fewer, any maps would seem to fit. */
constexpr Index LeastSamplesForNumber = 5;

/** Whether an image has that many for krige, which learns 12 numbers with the usual four subdomains. */
inline bool
CanLearnFrom(const Grid & image)
{
  return Count(image.size) >= 12 * LeastSamplesForNumber;
}

/** The settings must name a method, and not auto. */
const Method &
MethodOf(const Settings & settings);

/** Throws if a parameter of the chosen method is out of range, or does not go with another. */
void
Validate(const Settings & settings, const Reporter & reporter);
} // namespace dii::detail

#endif
