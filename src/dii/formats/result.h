// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_result_h
#define dii_formats_result_h

#include "dii/estimate/estimate.h"
#include "dii/formats/bids.h"
#include "dii/plan/plan.h"
#include "dii/regions/table.h"

namespace dii::detail
{
/** Where a job's inputs came from. */
struct Origin
{
  Sidecar                  sidecar;
  std::vector<std::string> sources;  /**< the files that were read, as the result's sidecar is to name them */
  std::vector<std::string> unlinked; /**< the bare names of those that its dataset has no URI for */
  std::string              space;    /**< the file whose grid the output has */
};

struct NamedInput
{
  std::string role; /**< its option, or "input" */
  std::string file; /**< without its folders; empty if it was in memory */
};

/** What there is to show when a volume has been dealt with. */
struct Result
{
  const Plan &                          plan;
  const Estimates &                     estimates;
  const std::shared_ptr<const Domain> & domain; /**< null if the method uses no maps, and no output shows them */
  const std::vector<std::string> &      subdomains;
  const ParallelFor &                   parallelFor;
  bool                                  hasRegions = false;
  bool                                  hasImage = true; /**< whether more than a table is made */
  bool                                  hasUncertainty = false;
  Origin                                origin{};
  RegionTable                           table{}; /**< of the volumes so far, if one is wanted */
  bool                                  hasTable = false;
  std::vector<NamedInput>               inputs{};
  Index                                 volume = 0;
  bool                                  isLast = false;

  /** The volume is read and prepared only if some output asks. */
  std::function<const PreparedVolume &()> prepared{};

  /** The widths of the point spread that was corrected. */
  Point
  Spread() const
  {
    const Request & request = plan.GetRequest();
    if (estimates.spread && hasRegions)
    {
      return estimates.spread->widths;
    }
    return MethodOf(request.settings).learns
             ? estimates.fit.spread.widths
             : ForEachAxis(request.settings.pointSpread, request.image, "the point spread");
  }
};

/** What was assumed, learnt and warned of, as JSON. Later formats only add keys. docs/command-line.md lists them. */
std::string
ReportAsJson(const Result & result, const Messages & messages);

/** As ITK's text, to follow the transform in a chain. */
std::string
AlignmentAsText(const Affine & alignment);

std::string
SidecarAsJson(const Result & result);

/** Call it after each volume. The picture is whole after the last. */
void
DrawPreview(const Result & result, Picture & picture);
} // namespace dii::detail

#endif
