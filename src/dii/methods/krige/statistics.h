// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_statistics_h
#define dii_methods_krige_statistics_h

#include "dii/image/grid.h"

#include <cstdint>
#include <vector>

namespace dii::detail
{
/** The numbers that maximum likelihood finds. Variances are logarithms, for samples scaled to a variance of 1. A
 * slope is the power of the scale by which a field's variance is shared among the scales. */
enum Statistic : std::uint8_t
{
  CommonVariance,
  CommonSlope,
  OwnSlope,
  LevelVariance, /**< of a subdomain's mean, from one block to the next */
  WhiteNoise,
  SmoothNoise,
  NoiseWidth,  /**< of the smooth noise, as a share of the point spread */
  OwnVariances /**< one for each subdomain, from here on */
};

using Statistics = std::vector<double>;

/** The blurs of the maps that are tried, in mean voxel sizes. */
constexpr std::array<double, 4> Softnesses{ 0.17, 0.25, 0.35, 0.5 };
/** How far the given point spread may be refined, as factors. */
constexpr double NarrowestSpread = 0.7;
constexpr double WidestSpread = 1.4;

/** All that krige learns from an image. */
struct Lesson
{
  double              mean = 0;
  double              deviation = 1;
  Point               spread{}; /**< a sigma in samples */
  std::vector<double> means;    /**< of each subdomain, for scaled samples */
  Statistics          statistics;

  /** As plain numbers, which a host can send to another process. */
  std::vector<double>
  ToNumbers() const
  {
    std::vector<double> numbers{ mean, deviation, spread[0], spread[1], spread[2] };
    numbers.insert(numbers.end(), means.begin(), means.end());
    numbers.insert(numbers.end(), statistics.begin(), statistics.end());
    return numbers;
  }

  static Lesson
  FromNumbers(const std::vector<double> & numbers, int subdomains)
  {
    const auto means = numbers.begin() + 5;
    return { numbers.at(0),
             numbers[1],
             { numbers[2], numbers[3], numbers[4] },
             { means, means + subdomains },
             { means + subdomains, numbers.end() } };
  }
};
} // namespace dii::detail

#endif
