// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_evidence_h
#define dii_methods_evidence_h

#include "dii/domain/domain.h"

namespace dii::detail
{
/** One volume of a series, NaN where missing, and the domain as it sees it. */
struct TrainingVolume
{
  Array<float> values;
  PlacedDomain domain;
};

/** What a method learns from. */
struct TrainingData
{
  const Settings &                   settings;
  const Grid &                       samples;
  const std::vector<TrainingVolume> & volumes;
  bool                               hasGuide = false; /**< whether the maps are the levels of an anatomical image */
};
} // namespace dii::detail

#endif
