// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_learning_h
#define dii_methods_krige_learning_h

#include "dii/domain/domain.h"
#include "dii/study/findings.h"
#include "dii/options/table.h"

namespace dii::detail
{
/** One volume of a series, and the domain as it sees it. */
struct StudiedVolume
{
  Array<float> values;
  PlacedDomain domain;
};

/** Learns the statistics of krige from blocks drawn over the volumes, and judges the maps by them. */
Findings
Learn(const Settings &                   settings,
      const Grid &                       samples,
      const std::vector<StudiedVolume> & volumes,
      const ParallelFor &                parallelFor,
      const Progress &                   progress);
} // namespace dii::detail

#endif
