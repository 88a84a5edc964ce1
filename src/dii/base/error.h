// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_error_h
#define dii_base_error_h

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>

namespace dii::detail
{
/** Bad input. The message names the cause, and front ends show it as it is. */
class Error : public std::invalid_argument
{
public:
  using std::invalid_argument::invalid_argument;
};

template <typename... TParts>
std::string
Text(const TParts &... parts)
{
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

template <typename... TParts>
[[noreturn]] void
Fail(const TParts &... parts)
{
  throw Error(Text(parts...));
}

/** Calls `function`, and puts `subject` before any error that does not start with it. */
template <typename TFunction>
decltype(auto)
About(const std::string & subject, const TFunction & function)
{
  try
  {
    return function();
  }
  catch (const Error & error)
  {
    const std::string cause = error.what();
    throw Error(cause.rfind(subject + ": ", 0) == 0 ? cause : subject + ": " + cause);
  }
}

/** The parts, with `separator` between them. */
template <typename TParts>
std::string
Joined(const TParts & parts, const char * separator)
{
  std::string  text;
  const char * before = "";
  for (const auto & part : parts)
  {
    text += Text(std::exchange(before, separator), part);
  }
  return text;
}

inline std::string
Trimmed(const std::string & text)
{
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

inline std::string
LowerCase(std::string text)
{
  for (char & c : text)
  {
    c = std::tolower(c, std::locale::classic());
  }
  return text;
}
} // namespace dii::detail

#endif
