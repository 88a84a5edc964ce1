// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_direction_h
#define dii_study_direction_h

#include "dii/plan/plan.h"

namespace dii::detail
{
/** Unless the inputs are trusted, throws if a linear transform places the maps, and they explain a whole volume clearly
 * better with it reversed. */
void
RefuseIfBackwards(const Plan &                          plan,
                  const std::shared_ptr<const Domain> & domain,
                  Index                                 volume,
                  const View &                          samples,
                  const ParallelFor &                   parallelFor,
                  Reporter &                            reporter);
} // namespace dii::detail

#endif
