// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_byte_source_h
#define apps_io_byte_source_h

#include "dii/base/byte_order.h"
#include "dii/base/files.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <memory>
#include <vector>

namespace dii::detail
{
/** Reads a file from an offset onwards, inflating gzip or zlib data if asked to. */
class ByteSource
{
public:
  ByteSource(const std::string & path, std::uint64_t offset, bool compressed);
  ~ByteSource();

  /** Throws if the file ends first. */
  void
  Read(void * to, std::uint64_t bytes);

  /** Returns the number of bytes read, which is less only at the end. */
  std::uint64_t
  ReadSome(void * to, std::uint64_t bytes);

  void
  Skip(std::uint64_t bytes);

  /** Reads on to the checksum of compressed data, and throws if that is wrong or absent. */
  void
  Verify();

  /** No more than this can come out of the file. */
  double
  MostBytes() const;

private:
  struct Inflater;

  std::ifstream             m_File;
  std::uint64_t             m_Stored;
  std::unique_ptr<Inflater> m_Inflater;
  std::vector<char>         m_Input;
  bool                      m_InMember = true;
};

/** Up to `most` bytes from the start of a file. */
std::string
ReadStart(const std::string & path, std::uint64_t most, bool compressed);

bool
IsGzipped(const std::string & path);


} // namespace dii::detail

#endif
