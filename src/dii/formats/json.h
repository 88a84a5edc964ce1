// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_json_h
#define dii_formats_json_h

// Values as JSON text.

#include "dii/base/error.h"
#include "dii/base/unicode.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>
#include <vector>

namespace dii::detail
{
/** A file's name may hold any bytes. Those that are not UTF-8 become the replacement character. */
inline std::string
Json(const std::string & text)
{
  std::string json = "\"";
  for (const char c : ValidUtf8(text))
  {
    const bool escaped = c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ';
    json += escaped ? Text("\\u", std::hex, std::setw(4), std::setfill('0'), int{ c }) : std::string(1, c);
  }
  return json + '"';
}

template <typename TNumber, typename = std::enable_if_t<std::is_arithmetic_v<TNumber>>>
std::string
Json(TNumber number)
{
  return std::isfinite(static_cast<double>(number)) ? Text(std::boolalpha, std::setprecision(12), number) : "null";
}

inline std::string
Json(const std::optional<double> & number)
{
  return Json(number.value_or(NAN));
}

template <typename T>
std::string
Json(const std::vector<T> & items)
{
  std::vector<std::string> parts(items.size());
  std::transform(items.begin(), items.end(), parts.begin(), [](const T & item) { return Json(item); });
  return '[' + Joined(parts, ", ") + ']';
}
} // namespace dii::detail

#endif
