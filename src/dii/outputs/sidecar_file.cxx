// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/files.h"
#include "dii/outputs/json.h"
#include "dii/outputs/output.h"

namespace dii::detail
{
namespace
{
namespace fs = std::filesystem;

/** The folder of the BIDS dataset that holds a file, or nothing. */
fs::path
DatasetOf(const fs::path & file)
{
  std::error_code ignored;
  for (fs::path folder = file.parent_path(); folder.has_relative_path(); folder = folder.parent_path())
  {
    if (fs::exists(folder / "dataset_description.json", ignored))
    {
      return folder;
    }
  }
  return {};
}

/** A BIDS URI, or for a file outside any dataset its path from the sidecar. Links are not followed, since DataLad's
 * lead out of the dataset's layout. */
std::string
UriOf(const std::string & name, const std::string & sidecar)
{
  const auto whole = [](const std::string & path) { return fs::absolute(ToPath(path)).lexically_normal(); };
  const auto from = [&](const fs::path & folder) {
    std::string text = ToName(whole(name).lexically_proximate(folder));
    std::replace(text.begin(), text.end(), static_cast<char>(fs::path::preferred_separator), '/');
    return text;
  };
  const fs::path dataset = DatasetOf(whole(name));
  if (dataset.empty())
  {
    return from(whole(sidecar).parent_path());
  }
  return "bids:" + (dataset == DatasetOf(whole(sidecar)) ? "" : ToName(dataset.filename())) + ':' + from(dataset);
}
} // namespace

/** The keys that BIDS lacks, for the correction and its width, are those that PETPrep writes. */
void
WriteSidecar(const Result & result, Destination & to)
{
  if (!result.isLast)
  {
    return;
  }
  const Settings &                   settings = result.plan.GetRequest().settings;
  const std::string                  name = settings.FilesOf("sidecar").at(0);
  std::map<std::string, std::string> fields;
  for (const auto & [key, field] : result.origin.sidecar)
  {
    fields[key] = field.json;
  }
  // These held of the input's grid, or of how the input was made.
  for (const char * key : { "SliceTiming",
                            "SliceEncodingDirection",
                            "PhaseEncodingDirection",
                            "Resolution",
                            "SpatialReference",
                            "RawSources",
                            "CommandLine",
                            "SoftwareVersion",
                            "FWHM_x",
                            "FWHM_y",
                            "FWHM_z" })
  {
    fields.erase(key);
  }

  std::vector<std::string> sources;
  sources.reserve(result.origin.sources.size());
  for (const std::string & source : result.origin.sources)
  {
    sources.push_back(UriOf(source, name));
  }
  const std::string method =
    result.hasImage ? settings.method + (settings.hasRegions ? " with regions" : "") : "regions";
  fields["Description"] = Json((result.hasImage ? "Resampled by " : "Corrected values of ") + method);
  fields["Sources"] = Json(sources);
  fields["SoftwareName"] = Json(std::string("DomainInformedInterpolation"));
  fields["PVCMethod"] = Json(UsesMaps(settings) ? method : "none");
  if (result.hasImage)
  {
    fields.emplace("SkullStripped", "false");
    fields["SpatialReference"] = Json(result.origin.space.empty() ? "orig" : UriOf(result.origin.space, name));
  }
  const Findings & findings = result.findings;
  const Point      stated = ForEachAxis(settings.pointSpread, result.plan.GetRequest().image, "the point spread");
  if (const Point widths =
        findings.spread ? findings.spread->widths : (MethodOf(settings).learns ? findings.lesson.pointSpread : stated);
      widths != Point{})
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      fields[Text("FWHM_", "xyz"[axis])] = Json(widths[axis]);
    }
  }

  std::vector<std::string> lines;
  lines.reserve(fields.size());
  for (const auto & [key, json] : fields)
  {
    lines.push_back("  " + Json(key) + ": " + json);
  }
  to.Write("{\n" + Joined(lines, ",\n") + "\n}\n");
}
} // namespace dii::detail
