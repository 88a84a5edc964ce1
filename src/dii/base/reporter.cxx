// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/reporter.h"

#include <cctype>

namespace dii::detail
{
std::string
PropertyName(const std::string & option)
{
  if (option == "tolerance" || option == "order")
  {
    return option == "order" ? "SplineOrder" : "HomogeneityTolerance";
  }
  std::string name;
  char        before = '-';
  for (const char c : option)
  {
    if (c != '-')
    {
      name += before == '-' ? static_cast<char>(std::toupper(c)) : c;
    }
    before = c;
  }
  return name;
}
} // namespace dii::detail
