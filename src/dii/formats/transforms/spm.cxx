// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/conventions.h"

#include "dii/base/byte_order.h"

namespace dii::detail
{
namespace
{
constexpr std::size_t   HeaderBytes = 128;
constexpr std::uint32_t Compressed = 15;

struct Element
{
  /** MATLAB stores whole numbers in the smallest type that holds them. */
  std::vector<double>
  Numbers(bool bigEndian) const
  {
    const auto all = [&](auto zero) {
      std::vector<double> numbers(bytes.size() / sizeof(zero));
      for (std::size_t i = 0; i < numbers.size(); ++i)
      {
        numbers[i] = Decode<decltype(zero)>(&bytes[i * sizeof(zero)], bigEndian);
      }
      return numbers;
    };
    switch (type)
    {
      case 1:
        return all(std::int8_t{});
      case 2:
        return all(std::uint8_t{});
      case 3:
        return all(std::int16_t{});
      case 4:
        return all(std::uint16_t{});
      case 5:
        return all(std::int32_t{});
      case 7:
        return all(float{});
      case 9:
        return all(double{});
      default:
        return {};
    }
  }

  std::uint32_t type;
  std::string   bytes;
};

class Elements
{
public:
  Elements(std::string bytes, bool bigEndian)
    : m_Bytes(std::move(bytes))
    , m_BigEndian(bigEndian)
  {}

  bool
  AtEnd() const
  {
    return m_At >= m_Bytes.size();
  }

  Element
  Next()
  {
    if (m_At + 8 > m_Bytes.size())
    {
      Fail("the file is truncated");
    }
    const auto        tag = Decode<std::uint32_t>(&m_Bytes[m_At], m_BigEndian);
    const bool        small = tag >> 16 != 0; // four bytes or fewer share eight with their tag
    const std::size_t size = small ? tag >> 16 : Decode<std::uint32_t>(&m_Bytes[m_At + 4], m_BigEndian);
    const std::size_t first = m_At + (small ? 4 : 8);
    if (size > m_Bytes.size() - first)
    {
      Fail("the file is truncated");
    }
    m_At = small ? m_At + 8 : first + (tag == Compressed ? size : (size + 7) / 8 * 8);
    return { tag & 0xffff, m_Bytes.substr(first, size) };
  }

private:
  std::string m_Bytes;
  bool        m_BigEndian;
  std::size_t m_At = 0;
};
} // namespace

Affine
FromSpmParameters(const std::vector<double> & row)
{
  const auto turn = [](int first, int second, double angle) {
    Affine rotation;
    rotation.matrix[first][first] = rotation.matrix[second][second] = std::cos(angle);
    rotation.matrix[first][second] = std::sin(angle);
    rotation.matrix[second][first] = -std::sin(angle);
    return rotation;
  };
  return Translation({ row.at(0), row.at(1), row.at(2) }) * turn(1, 2, row.at(3)) * turn(0, 2, row.at(4)) *
         turn(0, 1, row.at(5));
}

std::vector<std::optional<Affine>>
ParseSpmMat(const std::string & bytes, const std::function<std::string(const std::string &)> & inflate)
{
  if (!StartsWith(bytes, "MATLAB 5") || bytes.size() < HeaderBytes)
  {
    Fail("it is not a whole MATLAB 5 file; save it again with save -v6");
  }
  const bool bigEndian = bytes[HeaderBytes - 2] == 'M';
  for (Elements file(bytes.substr(HeaderBytes), bigEndian); !file.AtEnd();)
  {
    Element variable = file.Next();
    variable = variable.type == Compressed ? Elements(inflate(variable.bytes), bigEndian).Next() : variable;
    Elements parts(variable.bytes, bigEndian);
    parts.Next(); // flags
    const std::vector<double> shape = parts.Next().Numbers(bigEndian);
    if (parts.Next().bytes != "mat")
    {
      continue;
    }
    const std::vector<double> values = parts.Next().Numbers(bigEndian);
    if (shape.size() < 2 || shape[0] != 4 || shape[1] != 4 || values.size() % 16 != 0)
    {
      Fail("its variable mat is not a list of 4x4 matrices");
    }
    std::vector<std::optional<Affine>> places(values.size() / 16);
    for (std::size_t n = 0; n < places.size(); ++n)
    {
      const double * m = &values[16 * n]; // column by column
      if (std::any_of(m, m + 16, [](double value) { return value != 0; }))
      {
        places[n] =
          Affine{ { { { m[0], m[4], m[8] }, { m[1], m[5], m[9] }, { m[2], m[6], m[10] } } }, { m[12], m[13], m[14] } };
      }
    }
    return places;
  }
  return {};
}
} // namespace dii::detail
