// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_byte_order_h
#define dii_base_byte_order_h

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace dii::detail
{
inline bool
IsBigEndianMachine()
{
  const std::uint16_t one = 1;
  return *reinterpret_cast<const char *>(&one) == 0;
}

inline void
SwapBytes(char * data, std::uint64_t values, int width)
{
  for (char * end = data + values * width; width > 1 && data < end; data += width)
  {
    std::reverse(data, data + width);
  }
}

template <typename T>
T
Decode(const char * data, bool bigEndian)
{
  T value;
  std::memcpy(&value, data, sizeof(T));
  if (bigEndian != IsBigEndianMachine())
  {
    SwapBytes(reinterpret_cast<char *>(&value), 1, sizeof(T));
  }
  return value;
}
} // namespace dii::detail

#endif
