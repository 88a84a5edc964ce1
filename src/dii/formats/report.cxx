// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/result.h"

#include "dii/base/files.h"
#include "dii/formats/json.h"

#include <iomanip>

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

/** For a paper's section on methods. */
std::string
MethodsInWords(const Result & result)
{
  static const std::map<std::string, std::string> methods{
    { "krige", "kriging with tissue classes (its method krige)" },
    { "unmix", "local unmixing of tissue classes (its method unmix)" },
    { "dili", "domain-informed linear interpolation (its method dili)" },
    { "linear", "linear interpolation" },
    { "cubic", "cubic B-spline interpolation" }
  };
  const Request &          request = result.plan.GetRequest();
  const Settings &         settings = request.settings;
  const auto               ifSo = [](bool applies, const std::string & text) { return applies ? text : std::string(); };
  const Point              widths = result.Spread();
  const auto               along = [&](int axis) { return Text(std::fixed, std::setprecision(1), widths[axis]); };
  std::vector<std::string> spread{ along(0), along(1), along(2) };
  spread.resize(spread[0] == spread[1] && spread[1] == spread[2] ? 1 : std::max(request.image.Dimension(), 1));
  return Text(
    result.hasImage ? "The image was resampled" : "The image was analysed",
    " with DomainInformedInterpolation " DII_VERSION,
    ifSo(result.hasImage, " by " + methods.at(settings.method)),
    ifSo(UsesMaps(settings),
         Text(", using ",
              result.subdomains.size(),
              " classes from ",
              request.hasGuide ? "the intensities of an anatomical image" : "high-resolution maps")),
    '.',
    ifSo(settings.align, " It was first registered rigidly to the anatomy."),
    ifSo(request.Moves(), " Motion was corrected in the same interpolation."),
    ifSo(widths != Point{}, " A Gaussian point spread of " + Joined(spread, " x ") + " mm FWHM was corrected for."),
    ifSo(settings.hasVariance && result.hasImage,
         " The size of the noise was taken from each voxel's measured variance."),
    ifSo(settings.denoise && result.hasImage, " The estimated noise was removed."),
    ifSo(settings.conserve, " The mean over each input voxel was conserved."),
    ifSo(result.hasTable || result.hasRegions,
         " Regional values were corrected for partial volume with the symmetric geometric transfer matrix (Sattarivand "
         "et al., Phys. Med. Biol. 57:7101, 2012)."),
    ifSo(UsesMaps(settings) && result.hasImage,
         " Domain-informed interpolation is due to Behjat, Dogan, Van De Ville and Sornmo, \"Interpolation in the "
         "Presence of Domain Inhomogeneity\"."));
}
} // namespace

std::string
ReportAsJson(const Result & result, const Messages & messages)
{
  const Request &          request = result.plan.GetRequest();
  const Estimates &        estimates = result.estimates;
  const Settings &         settings = request.settings;
  std::vector<std::string> parameters;
  for (const Option & row : Parameters())
  {
    if (row.IsUsed(settings, result.hasRegions))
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
                   found->IsConclusive() ? Json(found->MapsHelp()) : "null",
                   R"(, "noise": )",
                   Json(found->noise),
                   R"(, "point_spread": )",
                   Json(std::vector(found->spread.widths.begin(), found->spread.widths.end())),
                   R"(, "softness": )",
                   Json(found->softness),
                   R"(, "point_spread_status": )",
                   Json(std::string(std::array{ "given", "found", "at_limit", "not_pinned_down", "wider_fits" }.at(
                     static_cast<std::size_t>(found->spread.status)))),
                   R"(, "point_spread_error": )",
                   Json(found->spread.error),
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
  std::vector<std::string> inputs;
  inputs.reserve(result.inputs.size());
  for (const auto & [role, file] : result.inputs)
  {
    inputs.push_back(Text(R"({"role": )", Json(role), R"(, "file": )", file.empty() ? "null" : Json(file), '}'));
  }
  const auto entry = [](const char * key, const std::string & value) { return Text("  \"", key, "\": ", value); };
  return "{\n" +
         Joined(
           std::vector{
             entry("format", Json(ReportFormat)),
             entry("version", Json(std::string(DII_VERSION))),
             entry("inputs", '[' + Joined(inputs, ", ") + ']'),
             entry("methods", Json(MethodsInWords(result))),
             entry("parameters", '{' + Joined(parameters, ", ") + '}'),
             entry("subdomains", Json(result.subdomains)),
             entry("statistic", request.statistic.empty() ? "null" : Json(request.statistic)),
             entry("verdict", verdict),
             entry("series",
                   MethodOf(settings).learns ? Json(std::string(estimates.fit.apart ? "apart" : "together")) : "null"),
             entry("studied_volumes", Json(estimates.studied)),
             entry("alignment", settings.align ? Json(rows) : "null"),
             entry("notes", Json(WithoutFolders(messages.notes))),
             entry("warnings", Json(WithoutFolders(messages.warnings))) },
           ",\n") +
         "\n}\n";
}

std::string
AlignmentAsText(const Affine & alignment)
{
  std::string parameters;
  for (const Point & triple : { alignment.matrix[0], alignment.matrix[1], alignment.matrix[2], alignment.offset })
  {
    parameters += Text(std::setprecision(17), ' ', triple[0] + 0.0, ' ', triple[1] + 0.0, ' ', triple[2] + 0.0);
  }
  return "#Insight Transform File V1.0\n#Transform 0\nTransform: AffineTransform_double_3_3\nParameters:" + parameters +
         "\nFixedParameters: 0 0 0\n";
}
} // namespace dii::detail
