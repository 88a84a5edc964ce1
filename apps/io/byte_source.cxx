// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/byte_source.h"

#include "dii/formats/headers.h"

#include "itk_zlib.h"

#include <array>
#include <cctype>
#include <filesystem>

namespace dii::detail
{
namespace
{
[[noreturn]] void
FailTruncated()
{
  Fail("the file is truncated: it ends before its data does");
}
} // namespace

/** ITK's zlib may rename its types, so they cannot be declared ahead. */
struct ByteSource::Inflater : z_stream
{
};

ByteSource::ByteSource(const std::string & path, std::uint64_t offset, bool compressed)
  : m_Stored(FileSize(path))
{
  if (offset > m_Stored)
  {
    FailTruncated();
  }
  m_Stored -= offset;
  m_File.open(path, std::ios::binary);
  m_File.seekg(static_cast<std::streamoff>(offset));
  if (compressed)
  {
    m_Input.resize(1 << 16);
    m_Inflater = std::make_unique<Inflater>();
    constexpr int eitherHeader = MAX_WBITS + 32;
    if (inflateInit2(m_Inflater.get(), eitherHeader) != Z_OK)
    {
      throw std::bad_alloc();
    }
  }
}

ByteSource::~ByteSource()
{
  if (m_Inflater)
  {
    inflateEnd(m_Inflater.get());
  }
}

double
ByteSource::MostBytes() const
{
  return MostBytesIn(static_cast<double>(m_Stored), static_cast<bool>(m_Inflater));
}

std::uint64_t
ByteSource::ReadSome(void * to, std::uint64_t bytes)
{
  if (!m_Inflater)
  {
    return m_File.read(static_cast<char *>(to), static_cast<std::streamsize>(bytes)).gcount();
  }
  z_stream &    stream = *m_Inflater;
  std::uint64_t done = 0;
  while (done < bytes)
  {
    if (stream.avail_in == 0)
    {
      stream.next_in = reinterpret_cast<Bytef *>(m_Input.data());
      stream.avail_in =
        static_cast<uInt>(m_File.read(m_Input.data(), static_cast<std::streamsize>(m_Input.size())).gcount());
    }
    if (!m_InMember) // another gzip member may follow; anything else is padding
    {
      if (stream.avail_in == 0 || *stream.next_in != 0x1f)
      {
        break;
      }
      inflateReset(&stream);
    }
    const auto wanted = static_cast<uInt>(std::min<std::uint64_t>(bytes - done, 1U << 30));
    stream.next_out = static_cast<Bytef *>(to) + done;
    stream.avail_out = wanted;
    const int status = inflate(&stream, Z_NO_FLUSH);
    done += wanted - stream.avail_out;
    m_InMember = status != Z_STREAM_END;
    if (status == Z_BUF_ERROR)
    {
      FailTruncated();
    }
    if (status != Z_OK && m_InMember)
    {
      Fail("the compressed data is corrupt (", stream.msg ? stream.msg : "no detail", ")");
    }
  }
  return done;
}

void
ByteSource::Read(void * to, std::uint64_t bytes)
{
  if (ReadSome(to, bytes) != bytes)
  {
    FailTruncated();
  }
}

void
ByteSource::Skip(std::uint64_t bytes)
{
  std::vector<char> scrap(1 << 16);
  for (; bytes > 0; bytes -= std::min<std::uint64_t>(bytes, scrap.size()))
  {
    Read(scrap.data(), std::min<std::uint64_t>(bytes, scrap.size()));
  }
}

void
ByteSource::Verify()
{
  std::array<char, 4096> scrap{};
  while (m_Inflater && m_InMember)
  {
    ReadSome(scrap.data(), scrap.size());
  }
}

std::string
ReadStart(const std::string & path, std::uint64_t most, bool compressed)
{
  ByteSource  source(path, 0, compressed);
  std::string bytes(static_cast<std::size_t>(std::min(static_cast<double>(most), source.MostBytes())), '\0');
  bytes.resize(source.ReadSome(bytes.data(), bytes.size()));
  return bytes;
}

bool
IsGzipped(const std::string & path)
{
  return ReadBytes(path, 2) == "\x1f\x8b";
}

} // namespace dii::detail
