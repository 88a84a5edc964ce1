// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/report.h"

#include "dii/base/files.h"
#include "dii/outputs/json.h"

namespace dii::detail
{
namespace
{
constexpr int ReportFormat = 1;

/** Folders name users and patients, and a report is passed on. Every message puts a file's name in quotes. A folder's
 * name may hold quotes too, so the file system is asked where the folders end. */
std::vector<std::string>
WithoutFolders(std::vector<std::string> messages)
{
  const std::string separators{ '/', std::filesystem::path::preferred_separator };
  for (std::string & text : messages)
  {
    for (std::size_t quote = text.find('\''); quote != std::string::npos; quote = text.find('\'', quote + 1))
    {
      for (std::size_t last = text.size() - 1; last > quote; --last)
      {
        if (std::error_code ignored;
            separators.find(text[last]) != std::string::npos && text[last + 1] != '\'' &&
            std::filesystem::is_directory(ToPath(text.substr(quote + 1, last - quote)), ignored))
        {
          text.erase(quote + 1, last - quote);
          break;
        }
      }
    }
  }
  return messages;
}
} // namespace

std::string
ReportAsJson(const Request &                  request,
             const Estimates &                 estimates,
             const std::vector<std::string> & subdomains,
             const Messages &                 messages)
{
  const Settings &         settings = request.settings;
  std::vector<std::string> parameters;
  for (const Option & row : Parameters())
  {
    if (row.IsUsed(settings))
    {
      std::string key = row.name;
      std::replace(key.begin(), key.end(), '-', '_');
      parameters.push_back(Json(key) + ": " +
                           std::visit([](const auto & value) { return Json(value); }, row.Get(settings)));
    }
  }
  std::string verdict = "null";
  if (const auto & found = estimates.verdict)
  {
    verdict = Text(R"({"error_ratio": )",
                   Json(found->errorRatio),
                   R"(, "maps_help": )",
                   found->isConclusive ? Json(found->mapsHelp) : "null",
                   R"(, "noise": )",
                   Json(found->noise),
                   R"(, "point_spread": )",
                   Json(std::vector(found->pointSpread.begin(), found->pointSpread.end())),
                   R"(, "softness": )",
                   Json(found->softness),
                   R"(, "point_spread_status": )",
                   Json(std::string(std::array{ "given", "found", "at_limit", "not_pinned_down", "wider_fits" }.at(
                     static_cast<std::size_t>(found->spreadStatus)))),
                   R"(, "point_spread_error": )",
                   Json(found->spreadError),
                   R"(, "outliers": )",
                   Json(found->outliers),
                   R"(, "bin_size": )",
                   Json(std::vector(found->stride.begin(), found->stride.end())),
                   '}');
  }
  std::vector<std::vector<double>> rows(4, { 0, 0, 0, 1 });
  for (int i = 0; i < 3; ++i)
  {
    const Point & row = estimates.alignment.matrix[i];
    rows[i] = { row[0], row[1], row[2], estimates.alignment.offset[i] };
  }
  const auto entry = [](const char * key, const std::string & value) { return Text("  \"", key, "\": ", value); };
  return "{\n" +
         Joined(std::vector{ entry("format", Json(ReportFormat)),
                             entry("parameters", '{' + Joined(parameters, ", ") + '}'),
                             entry("subdomains", Json(subdomains)),
                             entry("statistic", request.statistic.empty() ? "null" : Json(request.statistic)),
                             entry("verdict", verdict),
                             entry("series",
                                   OptionNamed("series").IsUsed(settings)
                                     ? Json(std::string(estimates.fit.apart ? "apart" : "together"))
                                     : "null"),
                             entry("studied_volumes", Json(estimates.studied)),
                             entry("alignment", settings.align ? Json(rows) : "null"),
                             entry("notes", Json(WithoutFolders(messages.notes))),
                             entry("warnings", Json(WithoutFolders(messages.warnings))) },
                ",\n") +
         "\n}\n";
}

void
WriteReport(const Result & result, Destination & to)
{
  if (result.isLast)
  {
    to.Write(ReportAsJson(result.plan.GetRequest(), result.estimates, result.subdomains, result.said));
  }
}
} // namespace dii::detail
