// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef wrapping_slicer_DomainInformedResample_panel_h
#define wrapping_slicer_DomainInformedResample_panel_h

#include "dii/options/table.h"

namespace dii::detail
{
/** Having no flag, this goes back to Slicer in a file of parameters. */
constexpr const char * VerdictParameter = "verdict";
/** Added to the name of a label map's parameter, it gives that of its colour table. */
constexpr const char * ColoursSuffix = "Colours";

/** One parameter of the module's panel. */
struct PanelEntry
{
  const Option * row = nullptr; /**< null for the input and the output, which the table does not have */
  std::string    name;          /**< the flag, which in Slicer cannot hold a hyphen */
  std::string    element;       /**< the kind of widget, with any attributes */
  std::string    label;
  std::string    description;
  std::string    section;
  std::string    details; /**< further XML */
};

/** The rows of the table of options that suit Slicer, and its own inputs and outputs. */
const std::vector<PanelEntry> &
Panel();

/** Names an option by its label in the panel. */
class PanelSpelling : public Reporter
{
public:
  std::string
  Spell(const std::string & option) const override;
};

std::string
EscapedForXml(const std::string & text);

/** The panel, as Slicer reads it. */
std::string
Descriptor();
} // namespace dii::detail

#endif
