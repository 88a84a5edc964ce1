// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

#include "dii/base/files.h"
#include "dii/base/memory.h"

#include <fstream>

namespace dii::detail
{
namespace
{
TEST(Files, AreReadAsBytesUnderAUnicodeName)
{
  const std::string           bytes("a\r\n\x1a\0b", 6); // which Windows would alter as text
  const std::filesystem::path path =
    std::filesystem::path(testing::TempDir()) / std::filesystem::u8path("dii \xe8\x84\xb3.txt");
  std::ofstream(path, std::ios::binary) << bytes;
  EXPECT_EQ(ReadBytes(path.u8string(), 100), bytes);
  std::filesystem::remove(path);
  EXPECT_THAT([&] { FileSize(path.u8string()); }, FailsWith("dii \xe8\x84\xb3.txt': cannot read"));
}

TEST(Memory, TheLimitIsTheMachines)
{
  EXPECT_NO_THROW(RequireMemory(1e8, "a scan"));
  EXPECT_THAT([] { RequireMemory(1e14, "a scan"); }, FailsWith("a scan does not fit in memory"));
}
} // namespace
} // namespace dii::detail
