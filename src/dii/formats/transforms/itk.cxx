// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/source.h"

#include "dii/base/byte_order.h"

namespace dii::detail
{
std::vector<TransformRecord>
ParseItkText(const Lines & lines)
{
  std::vector<TransformRecord> records;
  for (const std::string & line : lines)
  {
    const auto [key, value] = KeyAndValue(line, ':');
    if (key == "Transform")
    {
      records.push_back({ value, {}, {} });
    }
    else if ((key == "Parameters" || key == "FixedParameters") && !records.empty())
    {
      (key == "Parameters" ? records.back().parameters : records.back().fixedParameters) = Numbers(value);
    }
    else
    {
      Fail("the line ", Quoted(line), " does not belong in an ITK transform file");
    }
  }
  return records;
}

std::vector<TransformRecord>
ParseItkMat(const std::string & bytes)
{
  constexpr std::size_t        headerBytes = 20;
  std::vector<TransformRecord> records;
  for (std::size_t at = 0, variable = 0; at < bytes.size(); ++variable)
  {
    if (bytes.size() - at < headerBytes)
    {
      Fail("the file is truncated");
    }
    const bool bigEndian = Decode<std::uint32_t>(&bytes[at], false) > 9999; // the type has four decimal digits
    const auto field = [&](std::size_t i) -> std::uint64_t {
      return Decode<std::uint32_t>(&bytes[at + 4 * i], bigEndian);
    };
    if ((field(0) % 100 != 0 && field(0) % 100 != 10) || field(2) != 1 || field(3) != 0 || field(4) == 0)
    {
      Fail("it is not a transform file: neither ITK's text or .mat, nor an FSL matrix, nor an LTA");
    }
    const std::size_t   width = field(0) % 100 == 0 ? 8 : 4;
    const std::uint64_t count = field(1);
    const std::uint64_t nameBytes = field(4);
    at += headerBytes;
    if (nameBytes + count * width > bytes.size() - at)
    {
      Fail("the file is truncated");
    }
    if (variable % 2 == 0)
    {
      records.push_back({ bytes.substr(at, nameBytes - 1), {}, {} });
    }
    at += nameBytes;
    std::vector<double> & values = variable % 2 == 0 ? records.back().parameters : records.back().fixedParameters;
    for (; values.size() < count; at += width)
    {
      values.push_back(width == 8 ? Decode<double>(&bytes[at], bigEndian) : Decode<float>(&bytes[at], bigEndian));
      if (!std::isfinite(values.back()))
      {
        Fail("a parameter is not a finite number");
      }
    }
  }
  return records;
}
} // namespace dii::detail
