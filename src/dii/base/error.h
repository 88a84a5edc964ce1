#ifndef dii_base_error_h
#define dii_base_error_h

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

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
} // namespace dii::detail

#endif
