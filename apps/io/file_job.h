// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_file_job_h
#define apps_io_file_job_h

#include "dii/options/table.h"
#include "dii/formats/result.h"

namespace dii::detail
{
/** One run from files to files. The command line and the Slicer module both fill this in. */
struct FileJob
{
  std::string input;
  std::string output; /**< it may be empty if there is a table */
  Settings    settings;

  ScalarType   type = ScalarType::Float32;
  unsigned int threads = 0; /**< 0 is all */
  bool         force = false;
  bool         namesCopies = false;        /**< whether the images are scratch copies, which an output may replace */
  std::string (*toPng)(Picture) = nullptr; /**< so that a program with no preview needs no font */
  JsonParser parseJson;                    /**< and one with no sidecars no JSON library */
};

/** Returns the verdict in words, if there is one. Throws on bad input, and then leaves no output. */
std::string
RunFiles(const FileJob & files, Reporter & reporter);
} // namespace dii::detail

#endif
