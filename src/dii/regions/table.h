// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_table_h
#define dii_regions_table_h

#include "dii/image/geometry.h"

#include <cmath>
#include <string>
#include <variant>
#include <vector>

namespace dii::detail
{
/** One region in one volume. What is unknown is NaN, or empty. */
struct RegionRow
{
  Index       label = 0;
  std::string name;
  std::string subdomain;
  Index       volume = 0;
  double      frameStart = NAN; /**< in seconds, as is the duration */
  double      frameDuration = NAN;
  double      size = NAN;
  double      uncorrected = NAN;
  double      value = NAN;
  double      error = NAN;
  double      ratio = NAN;
};

/** All regions of the first volume, then of the next. */
using RegionTable = std::vector<RegionRow>;

struct TableColumn
{
  const char *                                                                    title;
  std::variant<Index RegionRow::*, std::string RegionRow::*, double RegionRow::*> member;
};

/** Users store these, so columns may only be added, and at the end. */
constexpr std::array<TableColumn, 11> TableColumns{ { { "label", &RegionRow::label },
                                                      { "name", &RegionRow::name },
                                                      { "subdomain", &RegionRow::subdomain },
                                                      { "volume", &RegionRow::volume },
                                                      { "frame_start", &RegionRow::frameStart },
                                                      { "frame_duration", &RegionRow::frameDuration },
                                                      { "size_mm3", &RegionRow::size },
                                                      { "uncorrected", &RegionRow::uncorrected },
                                                      { "value", &RegionRow::value },
                                                      { "error", &RegionRow::error },
                                                      { "ratio", &RegionRow::ratio } } };

/** With a line of titles. What is unknown is n/a, and no name can break a line or run in a spreadsheet. */
std::string
TableAsText(const RegionTable & table, char separator);

/** A name as one line of UTF-8. */
std::string
OnOneLine(const std::string & name);
} // namespace dii::detail

#endif
