// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "panel.h"

#include <algorithm>
#include <set>

namespace dii::detail
{
namespace
{
using Kind = Option::Kind;

constexpr const char * Scalar = R"(image type="scalar")";
constexpr const char * Label = R"(image type="label")";
constexpr const char * Sequence = R"(image type="dynamic-contrast-enhanced")";
constexpr const char * In = "<channel>input</channel>";
constexpr const char * Out = "<channel>output</channel>";

/** The one section that starts open, in the order of the job. */
constexpr const char *                 MainSection = "Resample";
constexpr std::array<const char *, 12> MainControls{ "inputVolume", "guide",        "segmentation", "map1",
                                                     "map2",        "transform",    "align",        "pointspread",
                                                     "denoise",     "outputVolume", "table",        VerdictParameter };

std::string
Tag(const std::string & name, const std::string & text)
{
  return Text('<', name, '>', EscapedForXml(text), "</", name, '>');
}

std::string
Slider(const char * low, const char * high, const char * step)
{
  return "<constraints>" + Tag("minimum", low) + Tag("maximum", high) + Tag("step", step) + "</constraints>";
}

/** The entry that a row gets, unless EntriesOf has another. */
PanelEntry
UsualEntry(const Option & row)
{
  PanelEntry entry{ &row, row.name, "string", row.label, row.Help(PanelSpelling()) + '.', row.section, {} };
  entry.name.erase(std::remove(entry.name.begin(), entry.name.end(), '-'), entry.name.end());
  if (row.IsOutput())
  {
    const std::string extensions = row.kind == Kind::OutputImage ? ".nrrd,.nii,.nii.gz" : Joined(row.extensions, ",");
    entry.element = extensions.empty() ? "file" : Text(R"(file fileExtensions=")", extensions, '"');
    entry.details = Out;
  }
  else if (row.kind == Kind::InputImage || row.kind == Kind::InputTransform)
  {
    entry.element = row.kind == Kind::InputImage ? Scalar : R"(transform fileExtensions=".h5")";
    entry.details = In;
  }
  else if (row.kind == Kind::InputText)
  {
    entry.element = "file";
    entry.details = In;
  }
  else if (const std::string initial = ToText(row.initial); !initial.empty())
  {
    const bool whole = std::holds_alternative<int>(row.initial);
    entry.element = std::array{ "boolean", "integer", "double", "string", "double" }.at(row.initial.index());
    entry.element += row.choices.empty() ? "" : "-enumeration";
    entry.details = Tag("default", initial);
    for (const std::string & choice : row.choices)
    {
      entry.details += Tag("element", choice);
    }
    if (whole && row.range && std::isfinite(row.range->high))
    {
      entry.details += Slider(Text(row.range->low).c_str(), Text(row.range->high).c_str(), "1");
    }
  }
  return entry;
}

/** Slicer has no widget that takes several nodes, and a slider needs ends that the method does not have. */
std::vector<PanelEntry>
EntriesOf(const Option & row)
{
  static const std::set<std::string> leftOut{ "spacing", "motion", "transform-format", "motion-format", "sidecar" };
  static const std::map<std::string, std::string> sliders{ { "point-spread", Slider("0.0", "20.0", "0.1") },
                                                           { "ridge", Slider("0.0001", "1.0", "0.0001") },
                                                           { "gamma", Slider("0.1", "200.0", "0.1") },
                                                           { "tolerance", Slider("0.0", "1.0", "0.00001") } };
  // clang-format off
  static const std::map<std::string, PanelEntry> irregular{
    { "labels", { nullptr, "segmentation", Label, {}, {}, {}, {} } },
    { "regions", { nullptr, {}, Label, {}, {}, {}, {} } },
    { "table", { nullptr, {}, R"(table fileExtensions=".tsv")", {},
      "The corrected value of each segment or map, or of each region of an atlas, with its standard error. With this, "
      "the output volume may be left out.", {}, {} } },
    { "uncertainty", { nullptr, {}, Scalar, {}, {}, {}, {} } },
    { "mask", { nullptr, {}, Label, {}, {}, {}, {} } },
    { "reference", { nullptr, "referenceVolume", {}, {}, {}, {}, {} } },
    { "report", { nullptr, {}, R"(file fileExtensions=".json")", {}, {}, {}, {} } },
    { "domain-scale", { nullptr, "mapScale", "double", {}, {}, {}, Tag("default", "0") } },
    { "point-spread", { nullptr, {}, {}, {},
      "The resolution of a PET image, as a full width at half maximum. Its blur is then corrected. Leave it at 0 for fMRI.", {}, {} } },
    { "group", { nullptr, "groups", {}, {},
      "Labels that count as one tissue, with semicolons between tissues, as in 3,42;2,41. Write freesurfer for an "
      "aseg. Leave it empty for one tissue a segment.", {}, {} } },
    { "save-alignment", { nullptr, {}, R"(transform type="linear" fileExtensions=".tfm")", {},
      "What the registration found. Put the input volume under it.", {}, {} } },
    { "transform", { nullptr, {}, {}, {},
      "The transform that aligns the input with the maps: the one you would put the input volume under.", {}, {} } },
    { "domain-transform", { nullptr, "domainTransform", {}, {},
      "The transform that aligns the maps with the untransformed input. Needed only if the maps are not aligned with "
      "the output.", {}, {} } },
  };
  // clang-format on

  if (leftOut.count(row.name) != 0 || row.kind == Kind::OutputPicture) // Slicer ships no font to label one with
  {
    return {};
  }
  PanelEntry entry = UsualEntry(row);
  entry.details += sliders.count(row.name) != 0 ? sliders.at(row.name) : "";
  for (const auto part : { &PanelEntry::name, &PanelEntry::element, &PanelEntry::description, &PanelEntry::details })
  {
    const auto found = irregular.find(row.name);
    entry.*part = found == irregular.end() || (found->second.*part).empty() ? entry.*part : found->second.*part;
  }
  std::vector<PanelEntry> entries(row.name == "domain" ? 4 : 1, entry);
  for (std::size_t i = 0; i < entries.size() && row.name == "domain"; ++i)
  {
    entries[i].name = Text("map", i + 1);
    entries[i].label += Text(' ', i + 1);
  }
  if (row.name == "labels" || row.name == RegionsInput) // Slicer fills this in from the label map's display
  {
    entries.push_back({ nullptr,
                        entry.name + ColoursSuffix,
                        Text(R"(table type="color" hidden="true" fileExtensions=".ctbl" reference=")", entry.name, '"'),
                        "Colour table",
                        "The colour table of the label map, which names its regions.",
                        row.section,
                        In });
  }
  if (row.name == "point-spread")
  {
    entries.push_back(
      { nullptr,
        "pointspreads",
        "double-vector",
        "FWHM along each axis (mm)",
        "Three widths, along the axes of the input, in place of the one FWHM. Zeros leave that in effect.",
        row.section,
        Tag("default", "0,0,0") });
  }
  return entries;
}
} // namespace

const std::vector<PanelEntry> &
Panel()
{
  static const std::vector<PanelEntry> panel = [] {
    // clang-format off
    std::vector<PanelEntry> all{
      { nullptr, "inputVolume", Scalar, "Input volume", "The coarse image to resample.", "Image", In },
      { nullptr, "outputVolume", Scalar, "Output volume",
        "The result. It is on the grid of the maps unless a reference volume is chosen.", "Image", Out },
      { nullptr, VerdictParameter, "string", "Verdict", "Whether the anatomy helps to predict this image.", "Image", Out },
      { nullptr, "inputSequence", Sequence, "Input sequence",
        "A series of coarse images on one grid, in place of the input volume.", "Sequence", In },
      { nullptr, "outputSequence", Sequence, "Output sequence",
        "A sequence that already holds a frame, such as a clone of the input. Its frames are replaced. Slicer cannot "
        "load a result into a new, empty sequence.", "Sequence", Out },
      { nullptr, "sequenceFile", R"(file fileExtensions=".seq.nrrd")", "Save the sequence as",
        "A .seq.nrrd file to write, in place of the output sequence. Drag it onto Slicer to load it.", "Sequence", Out },
    };
    // clang-format on
    for (const Option & row : Options())
    {
      const std::vector<PanelEntry> entries = EntriesOf(row);
      all.insert(all.end(), entries.begin(), entries.end());
    }
    const auto rank = [](const PanelEntry & entry) {
      return std::find(MainControls.begin(), MainControls.end(), entry.name) - MainControls.begin();
    };
    std::stable_sort(
      all.begin(), all.end(), [&](const PanelEntry & a, const PanelEntry & b) { return rank(a) < rank(b); });
    std::for_each_n(all.begin(), MainControls.size(), [](PanelEntry & entry) { entry.section = MainSection; });
    return all;
  }();
  return panel;
}

std::string
PanelSpelling::Spell(const std::string & option) const
{
  const auto row =
    std::find_if(Options().begin(), Options().end(), [&](const Option & each) { return each.name == option; });
  return row == Options().end() ? option : '"' + row->label + '"';
}

std::string
EscapedForXml(const std::string & text)
{
  std::string escaped;
  for (const char c : text)
  {
    escaped += c == '<' ? "&lt;" : (c == '>' ? "&gt;" : (c == '&' ? "&amp;" : std::string(1, c)));
  }
  return escaped;
}

std::string
Descriptor()
{
  std::string xml = R"(<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Registration</category>
  <title>Domain-Informed Resample</title>
  <description>Resamples a coarse image, such as fMRI, PET or perfusion, with the help of fine tissue maps or a segmentation, so that values stay on their side of a boundary. Harden any transform that a volume sits under first.</description>
  <version>)" DII_VERSION R"(</version>
  <license>Apache-2.0</license>
  <contributor>The DomainInformedInterpolation maintainers</contributor>
  <acknowledgements>The method dili is from Behjat, Dogan, Van De Ville and Sornmo, "Interpolation in the Presence of Domain Inhomogeneity".</acknowledgements>
)";
  std::string section;
  for (const PanelEntry & entry : Panel())
  {
    if (entry.section != section)
    {
      xml += section.empty() ? "" : "  </parameters>\n";
      section = entry.section;
      xml += Text("  <parameters",
                  section == MainSection ? "" : R"( advanced="true")",
                  '>',
                  Tag("label", section),
                  Tag("description", section),
                  '\n');
    }
    xml += Text("    <",
                entry.element,
                '>',
                Tag("name", entry.name),
                entry.name == VerdictParameter ? "" : Tag("longflag", entry.name),
                Tag("label", entry.label));
    xml += Text(Tag("description", entry.description),
                entry.details,
                "</",
                entry.element.substr(0, entry.element.find(' ')),
                ">\n");
  }
  return xml + "  </parameters>\n</executable>\n";
}
} // namespace dii::detail
