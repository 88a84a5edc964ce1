// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_job_job_h
#define apps_job_job_h

#include "dii/base/reporter.h"

#include "dii/options/table.h"
#include "dii/image/view.h"
#include "dii/outputs/preview.h"

#include <optional>
#include <vector>

namespace dii::detail
{
/** One run from files to files. The command line and the Slicer module both fill this in. */
struct Job
{
  std::string           input;
  std::string           output;
  std::string           mask;
  std::optional<double> missing;

  std::vector<std::string> domains;
  std::vector<double>      scales; /**< none, one for all files, or one for each; 0 detects it */
  std::string              labels;
  std::vector<std::string> groups;
  std::string              guide;

  Settings settings;

  std::string              reference;
  std::vector<double>      spacing;
  std::vector<std::string> transforms;
  std::vector<std::string> domainTransforms;
  std::string              motion;
  std::string              transformFormat = "auto";
  std::string              motionFormat = "auto";

  double      fill = 0;
  ScalarType  type = ScalarType::Float32;
  std::string subdomainValues;
  std::string fractions;
  std::string report;
  std::string alignment;
  std::string preview;
  std::string (*toPng)(Picture) = nullptr; /**< for the preview, so that programs with none need no font */
  unsigned int threads = 0;                /**< 0 is all */
  bool         force = false;
};

/** Throws on bad input, and then leaves no output. */
void
Run(const Job & job, Reporter & reporter);
} // namespace dii::detail

#endif
