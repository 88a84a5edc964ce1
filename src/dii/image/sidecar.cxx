// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/sidecar.h"

#include "dii/base/files.h"
#include "dii/options/table.h"

#include <cmath>
#include <iomanip>

namespace dii::detail
{
namespace
{
/** BIDS has no field for the scanner's own resolution. That of clinical PET is about this, in mm. */
constexpr double UsualResolution = 4.5;
} // namespace

std::vector<double>
NumbersIn(const Sidecar & sidecar, const std::string & key)
{
  const JsonField field = sidecar.count(key) != 0 ? sidecar.at(key) : JsonField();
  if (field.numbers.empty() && field.json.find_first_of("0123456789") != std::string::npos) // unlike n/a or null
  {
    Fail("the sidecar's ", key, " must be a number or a list of numbers, with no quotes, units or gaps");
  }
  return field.numbers;
}

void
AddRepetitionTime(const TimeStep & step, Sidecar & sidecar)
{
  const std::map<int, double> secondsIn{ { 8, 1 }, { 16, 1e-3 }, { 24, 1e-6 } };
  const auto                  isStated = [&](const char * key) { return !NumbersIn(sidecar, key).empty(); };
  const std::array            keys{ "RepetitionTime", "VolumeTiming", "FrameTimesStart", "FrameDuration" };
  if (secondsIn.count(step.unit) != 0 && step.length > 0 && std::isfinite(step.length) &&
      std::none_of(keys.begin(), keys.end(), isStated))
  {
    // Headers hold it in single precision, in which 0.72 is 0.72000003.
    JsonField & field =
      sidecar["RepetitionTime"] = { Text(std::setprecision(7), step.length * secondsIn.at(step.unit)), { 0 }, "" };
    std::istringstream stream(field.json);
    stream.imbue(std::locale::classic());
    stream >> field.numbers[0];
  }
}

std::string
SidecarName(const std::string & name)
{
  return ToName(ToPath(name.substr(0, name.size() - (HasExtension(name, ".gz") ? 3 : 0))).replace_extension(".json"));
}

std::vector<std::pair<double, double>>
FrameTimes(const Sidecar & sidecar, Index volumes, const Settings & settings, Reporter & reporter)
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
    const std::vector<double> given = NumbersIn(sidecar, key);
    if (!given.empty() && static_cast<Index>(given.size()) != volumes)
    {
      RefuseUnlessTrusted(Text("the sidecar's ",
                               key,
                               " has ",
                               given.size(),
                               " numbers for ",
                               volumes,
                               " volumes, so it cannot be used; check that the sidecar goes with the image"),
                          settings,
                          reporter);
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
