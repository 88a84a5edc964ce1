// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef slicer_flags_h
#define slicer_flags_h

#include "panel.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <map>
#include <optional>

namespace dii::detail
{
/** A module's arguments as Slicer writes them: --name value, or --name alone for a box that is ticked. Slicer
 * ships no general parser, and its generated one would restate the table of options. */
class Flags
{
public:
  Flags(int argc, char ** argv)
  {
    for (int i = 1; i < argc; ++i)
    {
      const std::string argument = argv[i];
      if (argument.rfind("--", 0) != 0)
      {
        Fail("the argument '", argument, "' was not expected");
      }
      const std::size_t equals = argument.find('=');
      const std::string name = argument.substr(0, equals).substr(2);
      const bool        ticked = IsBox(name);
      if (equals == std::string::npos && !ticked && i + 1 == argc)
      {
        Fail(argument, " needs a value");
      }
      m_Given[name].push_back(equals != std::string::npos ? argument.substr(equals + 1)
                                                          : (ticked ? "true" : argv[++i]));
    }
  }

  std::vector<std::string>
  TakeAll(const std::string & name)
  {
    auto node = m_Given.extract(name);
    return node ? node.mapped() : std::vector<std::string>();
  }

  /** Empty if it was not given. */
  std::string
  Take(const std::string & name)
  {
    const std::vector<std::string> values = TakeAll(name);
    if (values.size() > 1)
    {
      Fail("--", name, " is given more than once");
    }
    return values.empty() ? "" : values.front();
  }

  std::vector<double>
  TakeNumbers(const std::string & name)
  {
    std::vector<double> numbers;
    std::istringstream  list(Joined(TakeAll(name), ","));
    for (std::string word; std::getline(list, word, ',');)
    {
      char * end = nullptr;
      numbers.push_back(std::strtod(word.c_str(), &end));
      if (word.empty() || *end != '\0')
      {
        Fail("the ", name, " value must be a number, not '", word, "'");
      }
    }
    return numbers;
  }

  std::optional<double>
  TakeNumber(const std::string & name)
  {
    const std::vector<double> numbers = TakeNumbers(name);
    if (numbers.size() > 1)
    {
      Fail("the ", name, " value must be one number, not '", Joined(numbers, ","), "'");
    }
    return numbers.empty() ? std::nullopt : std::optional(numbers.front());
  }

  /** Adds to `settings` what was given for an entry that has a row. */
  void
  Take(const PanelEntry & entry, Settings & settings, const Reporter & reporter)
  {
    const std::string & name = entry.name;
    const auto          read = [&](const auto & before) -> Value {
      using T = std::decay_t<decltype(before)>;
      if constexpr (std::is_same_v<T, bool>)
      {
        return TakeBox(name);
      }
      else if constexpr (std::is_same_v<T, std::string>)
      {
        return Take(name);
      }
      else if constexpr (std::is_same_v<T, std::vector<double>>)
      {
        return TakeNumbers(name);
      }
      else if constexpr (std::is_same_v<T, std::optional<double>>)
      {
        return TakeNumber(name);
      }
      else if constexpr (std::is_same_v<T, std::vector<std::string>>)
      {
        const T more = entry.row->kind == Option::Kind::InputTransform ? TakeAll(name) : T{ Take(name) };
        T       all = before;
        std::remove_copy(more.begin(), more.end(), std::back_inserter(all), "");
        return all;
      }
      else
      {
        const double number = TakeNumber(name).value_or(before);
        if (std::is_same_v<T, int> &&
            !(number == std::trunc(number) && std::abs(number) <= std::numeric_limits<int>::max()))
        {
          Fail("the ", name, " value must be a whole number, not ", number);
        }
        return static_cast<T>(number);
      }
    };
    if (m_Given.count(name) != 0 && !entry.row->word.empty() && m_Given.at(name) == std::vector{ entry.row->word })
    {
      entry.row->Set(settings, Take(name), reporter);
    }
    else if (m_Given.count(name) != 0)
    {
      entry.row->Set(settings, std::visit(read, entry.row->Get(settings)), reporter);
    }
  }

  void
  RequireNoMore() const
  {
    if (!m_Given.empty())
    {
      Fail("the argument '--", m_Given.begin()->first, "' was not expected");
    }
  }

private:
  /** Slicer writes no value for a box. A script may, in any of the words that the command line takes. */
  bool
  TakeBox(const std::string & name)
  {
    const std::string text = Take(name);
    const auto        isOneOf = [word = LowerCase(text)](std::initializer_list<const char *> words) {
      return std::find(words.begin(), words.end(), word) != words.end();
    };
    if (isOneOf({ "false", "f", "no", "n", "off", "disable", "-" }))
    {
      return false;
    }
    if (isOneOf({ "true", "t", "yes", "y", "on", "enable", "+", "" }))
    {
      return true;
    }
    char *     end = nullptr;
    const long count = std::strtol(text.c_str(), &end, 10);
    if (*end != '\0')
    {
      Fail("the ", name, " value must be true or false, not '", text, "'");
    }
    return count > 0;
  }

  static bool
  IsBox(const std::string & name)
  {
    return std::any_of(Panel().begin(), Panel().end(), [&](const PanelEntry & entry) {
      return entry.name == name && entry.element == "boolean";
    });
  }

  std::map<std::string, std::vector<std::string>> m_Given;
};
} // namespace dii::detail

#endif
