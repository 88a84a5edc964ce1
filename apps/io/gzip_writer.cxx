// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/gzip_writer.h"

#include "dii/base/error.h"
#include "dii/base/memory.h"

#include "itk_zlib.h"
#ifdef DII_USE_ISAL
#  include <isa-l/crc.h>
#  include <isa-l/igzip_lib.h>
#endif

namespace dii::detail
{
namespace
{
constexpr std::size_t PieceBytes = 1 << 19;
constexpr std::size_t PiecesAtOnce = 32;

struct Piece
{
  Array<char>   bytes;
  std::uint32_t checksum = 0;
};

/** Deflate blocks that end on a byte and are not final, so that pieces can be joined. */
Piece
Compress(std::string_view plain)
{
  Piece      piece{ Array<char>(plain.size() + plain.size() / 8 + 1024) };
  const auto connect = [&](auto & stream) {
    stream.next_in = reinterpret_cast<unsigned char *>(const_cast<char *>(plain.data()));
    stream.avail_in = static_cast<std::uint32_t>(plain.size());
    stream.next_out = reinterpret_cast<unsigned char *>(piece.bytes.data());
    stream.avail_out = static_cast<std::uint32_t>(piece.bytes.size());
  };
#ifdef DII_USE_ISAL
  Array<isal_zstream> state(1);
  isal_zstream &      stream = state[0];
  Array<std::uint8_t> workspace(ISAL_DEF_LVL1_DEFAULT);
  isal_deflate_stateless_init(&stream);
  connect(stream);
  stream.level = 1;
  stream.level_buf = workspace.data();
  stream.level_buf_size = ISAL_DEF_LVL1_DEFAULT;
  stream.flush = FULL_FLUSH;
  piece.checksum = crc32_gzip_refl(0, stream.next_in, plain.size());
  const bool done = isal_deflate_stateless(&stream) == COMP_OK;
#else
  z_stream stream{};
  connect(stream);
  piece.checksum = crc32(0, stream.next_in, stream.avail_in);
  const bool done = deflateInit2(&stream, 1, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) == Z_OK &&
                    deflate(&stream, Z_FULL_FLUSH) == Z_OK;
  deflateEnd(&stream);
#endif
  if (!done || stream.avail_in != 0 || stream.avail_out == 0)
  {
    Fail("the output could not be compressed");
  }
  piece.bytes.resize(piece.bytes.size() - stream.avail_out);
  return piece;
}
} // namespace

GzipWriter::GzipWriter(OutputFile & file)
  : m_File(file)
{
  m_File.Write({ "\x1f\x8b\x08\0\0\0\0\0\0\xff", 10 }); // deflate, with no name and no time
}

void
GzipWriter::Write(std::string_view bytes, const ParallelFor & parallelFor)
{
  m_Length += static_cast<std::uint32_t>(bytes.size());
  for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), PieceBytes * PiecesAtOnce)))
  {
    const auto         plain = [&](std::size_t i) { return bytes.substr(i * PieceBytes, PieceBytes); };
    std::vector<Piece> pieces(std::min(PiecesAtOnce, (bytes.size() + PieceBytes - 1) / PieceBytes));
    parallelFor(static_cast<std::ptrdiff_t>(pieces.size()), [&](std::ptrdiff_t i) { pieces[i] = Compress(plain(i)); });
    for (std::size_t i = 0; i < pieces.size(); ++i)
    {
      m_File.Write({ pieces[i].bytes.data(), pieces[i].bytes.size() });
      m_Checksum = crc32_combine(m_Checksum, pieces[i].checksum, static_cast<z_off_t>(plain(i).size()));
    }
  }
}

void
GzipWriter::Finish()
{
  std::string end("\x03\0", 2); // an empty final block
  for (const std::uint32_t word : { m_Checksum, m_Length })
  {
    for (int shift = 0; shift < 32; shift += 8)
    {
      end += static_cast<char>(word >> shift & 0xff);
    }
  }
  m_File.Write(end);
}
} // namespace dii::detail
