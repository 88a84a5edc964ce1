// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/bids.h"

#include "dii/base/files.h"
#include "dii/base/unicode.h"
#include "dii/options/table.h"

#include <cmath>
#include <iomanip>
#include <set>

namespace dii::detail
{
namespace
{
/** BIDS has no field for the scanner's own resolution. That of clinical PET is about this, in mm. */
constexpr double UsualResolution = 4.5;

namespace fs = std::filesystem;

constexpr const char * Description = "dataset_description.json";

/** A sidecar that holds every DICOM field of a long series stays far below this. */
constexpr std::size_t MostJsonBytes = std::size_t{ 64 } << 20;

fs::path
Absolute(const std::string & name)
{
  return fs::absolute(ToPath(name)).lexically_normal();
}

/** The folder of the dataset that holds a file, or nothing. */
fs::path
DatasetOf(const fs::path & file)
{
  std::error_code ignored;
  for (fs::path folder = file.parent_path(); folder.has_relative_path(); folder = folder.parent_path())
  {
    if (fs::exists(folder / Description, ignored))
    {
      return folder;
    }
  }
  return {};
}

/** The parts of a file's name: its entities, and its suffix with the extension. */
std::set<std::string>
PartsOfName(const fs::path & file)
{
  std::set<std::string> parts;
  std::istringstream    name(ToName(file.filename()));
  for (std::string part; std::getline(name, part, '_');)
  {
    parts.insert(part);
  }
  return parts;
}

/** A file of a higher rank overrides one of a lower. */
std::pair<std::ptrdiff_t, std::size_t>
RankOf(const std::string & name)
{
  const fs::path file = Absolute(name);
  return { std::distance(file.begin(), file.end()), PartsOfName(file).size() };
}

Sidecar
ObjectIn(const std::string & json, const JsonParser & parse)
{
  const std::optional<Sidecar> object = About("it is not valid JSON", [&] { return parse(json); });
  if (!object)
  {
    Fail("it is not a JSON object");
  }
  return *object;
}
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

std::vector<std::string>
SidecarsOf(const std::string & image)
{
  std::vector<std::string>    names;
  std::error_code             ignored;
  const fs::path              own = Absolute(SidecarName(image));
  const fs::path              root = DatasetOf(own);
  const std::set<std::string> parts = PartsOfName(own);
  // The dataset's other folders, such as derivatives and sourcedata, inherit nothing from it.
  const bool inherits = !root.empty() && ToName(own.lexically_relative(root)).rfind("sub-", 0) == 0;
  for (fs::path folder = own; inherits && folder != root;)
  {
    folder = folder.parent_path();
    for (const fs::path & file : fs::directory_iterator(folder, ignored))
    {
      const std::set<std::string> some = PartsOfName(file);
      if (file != own && file.extension() == ".json" &&
          std::includes(parts.begin(), parts.end(), some.begin(), some.end()))
      {
        names.push_back(ToName(file));
      }
    }
  }
  std::sort(names.begin(), names.end(), [](const std::string & a, const std::string & b) {
    return std::pair(RankOf(a), a) < std::pair(RankOf(b), b);
  });
  if (fs::exists(ToPath(SidecarName(image)), ignored))
  {
    names.push_back(SidecarName(image));
  }
  return names;
}

Sidecar
ReadSidecars(const std::string & image, const JsonParser & parse)
{
  const std::vector<std::string>     names = SidecarsOf(image);
  Sidecar                            fields;
  std::map<std::string, std::string> holders;
  for (auto name = names.rbegin(); name != names.rend(); ++name)
  {
    for (const auto & [key, field] : ForFile(*name, [&] { return ObjectIn(ReadText(*name, MostJsonBytes), parse); }))
    {
      const JsonField &   kept = fields.emplace(key, field).first->second;
      const std::string & holder = holders.emplace(key, *name).first->second;
      if (kept.json != field.json && (kept.numbers.empty() || kept.numbers != field.numbers) &&
          RankOf(holder) == RankOf(*name))
      {
        Fail("'",
             *name,
             "' and '",
             holder,
             "' both apply to the image, and differ in ",
             key,
             "; state it in the image's own sidecar");
      }
    }
  }
  return fields;
}

bool
HasEntity(const std::string & name, const std::string & key)
{
  return ('_' + ToName(ToPath(name).filename())).find('_' + key + '-') != std::string::npos;
}

DatasetLinks::DatasetLinks(const std::string & name, const JsonParser & parse)
{
  const fs::path root = DatasetOf(Absolute(name));
  if (root.empty())
  {
    return;
  }
  const std::string description = ToName(root / Description);
  ForFile(description, [&] {
    const Sidecar fields = ObjectIn(ReadText(description, MostJsonBytes), parse);
    const auto    links = fields.find("DatasetLinks");
    for (const auto & [key, link] : links == fields.end() ? Sidecar() : parse(links->second.json).value_or(Sidecar()))
    {
      // A link with another scheme, such as doi, leads to no folder, and so to no file.
      const std::string scheme = "file://";
      m_Roots[key] = root / ToPath(link.text.substr(link.text.rfind(scheme, 0) == 0 ? scheme.size() : 0));
    }
  });
  m_Roots[""] = root;
}

std::optional<std::string>
DatasetLinks::UriOf(const std::string & name) const
{
  const fs::path file = Absolute(name);
  for (fs::path folder = file.parent_path(); folder.has_relative_path(); folder = folder.parent_path())
  {
    for (const auto & [key, root] : m_Roots)
    {
      if (std::error_code ignored; fs::equivalent(folder, root, ignored))
      {
        std::string path = ToName(file.lexically_relative(folder));
        std::replace(path.begin(), path.end(), static_cast<char>(fs::path::preferred_separator), '/');
        return Text("bids:", key, ':', path);
      }
    }
  }
  return std::nullopt;
}
} // namespace dii::detail
