// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_gzip_writer_h
#define apps_io_gzip_writer_h

#include "dii/base/host.h"
#include "dii/base/output_files.h"

#include <cstdint>

namespace dii::detail
{
/** Writes one gzip member. Pieces are compressed side by side, for speed rather than size: the low bits
 * of interpolated floats hardly compress at any effort. */
class GzipWriter
{
public:
  explicit GzipWriter(OutputFile & file);

  void
  Write(std::string_view bytes, const ParallelFor & parallelFor);

  void
  Finish();

private:
  OutputFile &  m_File;
  std::uint32_t m_Checksum = 0;
  std::uint32_t m_Length = 0;
};
} // namespace dii::detail

#endif
