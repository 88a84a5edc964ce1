// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_packing_h
#define dii_base_packing_h

#include "dii/base/error.h"

#include <array>
#include <map>
#include <optional>
#include <vector>

namespace dii::detail
{
/** Lists the members of a struct, in its body, for Packed and Unpacked. */
#define DII_MEMBERS(...)                                                                                               \
  template <typename TArchive>                                                                                         \
  void Visit(TArchive & archive)                                                                                       \
  {                                                                                                                    \
    archive.All(__VA_ARGS__);                                                                                          \
  }

/** Moves values to bytes, or back. The bytes are for another process of the same program, and are never stored. */
struct Archive
{
  template <typename... T>
  void
  All(T &... values)
  {
    (One(values), ...);
  }

  std::string                bytes;
  std::optional<std::size_t> read; /**< how many bytes have been read; empty while writing */

private:
  template <typename T>
  void
  One(T & value)
  {
    if constexpr (!std::is_arithmetic_v<T> && !std::is_enum_v<T>)
    {
      value.Visit(*this);
    }
    else if (!read)
    {
      bytes.append(reinterpret_cast<const char *>(&value), sizeof(T));
    }
    else if (bytes.copy(reinterpret_cast<char *>(&value), sizeof(T), std::exchange(*read, *read + sizeof(T))) <
             sizeof(T))
    {
      Fail("packed values were cut short");
    }
  }

  /** Moves the count of a container's items, and returns it. */
  std::size_t
  Counted(std::size_t count)
  {
    One(count);
    return count;
  }

  template <typename TItems>
  void
  Each(TItems & items)
  {
    for (auto & item : items)
    {
      One(item);
    }
  }

  // clang-format off
  template <typename T, std::size_t VCount> void One(std::array<T, VCount> & items) { Each(items); }
  template <typename T> void One(std::vector<T> & items) { items.resize(Counted(items.size())); Each(items); }
  void One(std::string & text) { text.resize(Counted(text.size())); Each(text); }
  template <typename T, typename U> void One(std::pair<T, U> & both) { All(both.first, both.second); }

  // clang-format on

  template <typename T>
  void
  One(std::optional<T> & value)
  {
    if (Counted(value ? 1 : 0) != 0)
    {
      One(value ? *value : value.emplace());
    }
  }

  template <typename TKey, typename T>
  void
  One(std::map<TKey, T> & items)
  {
    std::vector<std::pair<TKey, T>> list(items.begin(), items.end());
    One(list);
    items = { list.begin(), list.end() };
  }
};

template <typename T>
std::string
Packed(T value)
{
  Archive archive;
  archive.All(value);
  return archive.bytes;
}

template <typename T>
T
Unpacked(std::string bytes)
{
  Archive archive{ std::move(bytes), 0 };
  T       value{};
  archive.All(value);
  return value;
}
} // namespace dii::detail

#endif
