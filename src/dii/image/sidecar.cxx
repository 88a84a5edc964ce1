// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/sidecar.h"

#include "dii/base/files.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** BIDS has no field for the scanner's own resolution. That of clinical PET is about this, in mm. */
constexpr double UsualResolution = 4.5;

std::vector<double>
NumbersIn(const Sidecar & sidecar, const char * key)
{
  return sidecar.count(key) != 0 ? sidecar.at(key).numbers : std::vector<double>();
}
} // namespace

std::string
SidecarName(const std::string & name)
{
  return ToName(ToPath(name.substr(0, name.size() - (HasExtension(name, ".gz") ? 3 : 0))).replace_extension(".json"));
}

std::vector<std::pair<double, double>>
FrameTimes(const Sidecar & sidecar, Index volumes, Reporter & reporter)
{
  std::vector<std::pair<double, double>> times(volumes, { NAN, NAN });
  if (const std::vector<double> step = NumbersIn(sidecar, "RepetitionTime"); step.size() == 1)
  {
    for (Index i = 0; i < volumes; ++i)
    {
      times[i] = { static_cast<double>(i) * step[0], step[0] };
    }
  }
  for (const std::string key : { "VolumeTiming", "FrameTimesStart", "FrameDuration" })
  {
    const std::vector<double> given = NumbersIn(sidecar, key.c_str());
    if (!given.empty() && static_cast<Index>(given.size()) != volumes)
    {
      reporter.Warn(
        Text("the sidecar's ", key, " has ", given.size(), " numbers for ", volumes, " volumes, so it is not used"));
      continue;
    }
    for (std::size_t i = 0; i < given.size(); ++i)
    {
      (key == "FrameDuration" ? times[i].second : times[i].first) = given[i];
    }
  }
  return times;
}

double
SpreadHint(const Sidecar & sidecar)
{
  const std::vector<double> filters = NumbersIn(sidecar, "ReconFilterSize");
  const double widest = filters.empty() ? 0 : std::max(*std::max_element(filters.begin(), filters.end()), 0.0);
  return sidecar.count("ReconFilterSize") + sidecar.count("ReconFilterType") > 0 ? std::hypot(UsualResolution, widest)
                                                                                 : 0;
}
} // namespace dii::detail
