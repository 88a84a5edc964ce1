// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/report.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
constexpr int ReportFormat = 1;

/** The length of the UTF-8 character that starts `text`, or 0 if it is not one. */
std::size_t
CharacterLength(std::string_view text)
{
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const unsigned    lead = byte(0);
  const std::size_t length = lead < 0x80 ? 1 : (lead < 0xc2 || lead > 0xf4 ? 0 : 2 + (lead >= 0xe0) + (lead >= 0xf0));
  // After four of the leads the range is narrower, which rules out long forms, surrogates and what is beyond Unicode.
  bool valid = length < 2 || (byte(1) >= (lead == 0xe0 ? 0xa0 : (lead == 0xf0 ? 0x90 : 0)) &&
                              byte(1) <= (lead == 0xed ? 0x9f : (lead == 0xf4 ? 0x8f : 0xff)));
  for (std::size_t i = 1; i < length; ++i)
  {
    valid = valid && byte(i) >> 6 == 2;
  }
  return valid ? length : 0;
}

/** A file's name may hold any bytes. Those that are not UTF-8 become the replacement character. */
std::string
Json(const std::string & text)
{
  std::string json = "\"";
  for (std::size_t at = 0; at < text.size();)
  {
    const std::size_t length = CharacterLength(std::string_view(text).substr(at));
    const char        c = text[at];
    const bool        escaped = length == 0 || c == '"' || c == '\\' || (length == 1 && c < ' ');
    json += escaped ? Text("\\u", std::hex, std::setw(4), std::setfill('0'), length == 0 ? 0xfffd : int{ c })
                    : text.substr(at, length);
    at += std::max<std::size_t>(length, 1);
  }
  return json + '"';
}

template <typename TNumber, typename = std::enable_if_t<std::is_arithmetic_v<TNumber>>>
std::string
Json(TNumber number)
{
  return std::isfinite(static_cast<double>(number)) ? Text(std::boolalpha, std::setprecision(12), number) : "null";
}

std::string
Json(const std::optional<double> & number)
{
  return Json(number.value_or(NAN));
}

template <typename T>
std::string
Json(const std::vector<T> & items)
{
  std::vector<std::string> parts(items.size());
  std::transform(items.begin(), items.end(), parts.begin(), [](const T & item) { return Json(item); });
  return '[' + Joined(parts, ", ") + ']';
}
} // namespace

std::string
ReportAsJson(const Request &                  request,
             const Findings &                 findings,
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
  if (const auto & found = findings.verdict)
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
                   Json(std::string(std::array{ "given", "found", "at_limit", "not_pinned_down" }.at(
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
    const Point & row = findings.alignment.matrix[i];
    rows[i] = { row[0], row[1], row[2], findings.alignment.offset[i] };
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
                                     ? Json(std::string(findings.lesson.apart ? "apart" : "together"))
                                     : "null"),
                             entry("studied_volumes", Json(findings.studied)),
                             entry("alignment", settings.align ? Json(rows) : "null"),
                             entry("notes", Json(messages.notes)),
                             entry("warnings", Json(messages.warnings)) },
                ",\n") +
         "\n}\n";
}

void
WriteReport(const Result & result, Destination & to)
{
  if (result.isLast)
  {
    to.Write(ReportAsJson(result.plan.GetRequest(), result.findings, result.subdomains, result.said));
  }
}
} // namespace dii::detail
