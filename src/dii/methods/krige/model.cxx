// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/model.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
struct Limits
{
  double start;
  double low;
  double high;
};

struct Statistic
{
  const char * name;
  double Statistics::* member;
  Limits               limits;
};

/** A variance of exp(-12) is below the jitter, and exp(4) far above the samples' own. */
constexpr std::array<Statistic, 8> Shared{ {
  { "common", &Statistics::common, { -4, -12, 4 } },
  { "common_slope", &Statistics::commonSlope, { 1, -1, 5 } },
  { "own_slope", &Statistics::ownSlope, { 1, 0, 4 } },
  { "level", &Statistics::level, { -2, -12, 3 } },
  { "white_noise", &Statistics::whiteNoise, { -5, -12, 2 } },
  { "smooth_noise", &Statistics::smoothNoise, { -5, -12, 2 } },
  { "noise_width", &Statistics::noiseWidth, { 0.6, 0.2, 0.9 } },
  { "noise_power", &Statistics::noisePower, { 0, 0, 1 } },
} };
constexpr Limits                   OwnLimits{ -4, -12, 3 };

Statistics
AtLimit(double Limits::* which, int subdomains)
{
  Statistics statistics;
  for (const Statistic & each : Shared)
  {
    statistics.*each.member = each.limits.*which;
  }
  statistics.own.assign(subdomains, OwnLimits.*which);
  return statistics;
}
} // namespace

std::vector<double>
Statistics::AsList() const
{
  std::vector<double> list;
  list.reserve(Shared.size() + own.size());
  for (const Statistic & each : Shared)
  {
    list.push_back(this->*each.member);
  }
  list.insert(list.end(), own.begin(), own.end());
  return list;
}

Statistics
Statistics::FromList(const std::vector<double> & list)
{
  Statistics statistics;
  auto       next = list.begin();
  for (const Statistic & each : Shared)
  {
    statistics.*each.member = *next++;
  }
  statistics.own.assign(next, list.end());
  return statistics;
}

std::size_t
Statistics::PlaceOf(double Statistics::* member)
{
  return std::find_if(Shared.begin(), Shared.end(), [&](const Statistic & each) { return each.member == member; }) -
         Shared.begin();
}

std::size_t
Statistics::PlaceOf(int subdomain)
{
  return Shared.size() + subdomain;
}

Statistics
Statistics::Start(int subdomains)
{
  return AtLimit(&Limits::start, subdomains);
}

Statistics
Statistics::Lowest(int subdomains)
{
  return AtLimit(&Limits::low, subdomains);
}

Statistics
Statistics::Highest(int subdomains)
{
  return AtLimit(&Limits::high, subdomains);
}

NamedNumbers
Model::Stored() const
{
  NamedNumbers stored{ { "mean", { mean } }, { "deviation", { deviation } },
                       { "peak", { peak } }, { "spread", { spread.begin(), spread.end() } },
                       { "means", means },   { "own", statistics.own },
                       { "blocks", {} },     { "unused", { unused.begin(), unused.end() } } };
  for (const Statistic & each : Shared)
  {
    stored[each.name] = { statistics.*each.member };
  }
  for (const Voxel & first : blocks)
  {
    stored["blocks"].insert(stored["blocks"].end(), first.begin(), first.end());
  }
  return stored;
}

Model
Model::StoredIn(const NamedNumbers & stored)
{
  const auto & spread = stored.at("spread");
  Model        model;
  model.mean = stored.at("mean").at(0);
  model.deviation = stored.at("deviation").at(0);
  model.peak = stored.at("peak").at(0);
  model.spread = { spread.at(0), spread.at(1), spread.at(2) };
  model.means = stored.at("means");
  for (const Statistic & each : Shared)
  {
    model.statistics.*each.member = stored.at(each.name).at(0);
  }
  model.statistics.own = stored.at("own");
  const auto & firsts = stored.at("blocks");
  for (std::size_t i = 0; i < firsts.size(); i += 3)
  {
    model.blocks.push_back({ std::lround(firsts[i]), std::lround(firsts[i + 1]), std::lround(firsts[i + 2]) });
  }
  for (const double sample : stored.at("unused"))
  {
    model.unused.push_back(std::lround(sample));
  }
  return model;
}
} // namespace dii::detail
