// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/method.h"

#include "dii/methods/dili/dili.h"
#include "dii/methods/krige/krige.h"
#include "dii/methods/unmix/unmix.h"

namespace dii::detail
{
namespace
{
/** Where the domain is constant, the methods are plain linear and cubic interpolation. */
std::shared_ptr<Method>
WithoutMaps(std::shared_ptr<Method> method, const char * name)
{
  method->name = name;
  method->usesMaps = method->hasSubdomainValues = false;
  return method;
}

const std::vector<std::shared_ptr<const Method>> &
Methods()
{
  static const std::vector<std::shared_ptr<const Method>> methods{
    MakeDili(), MakeUnmix(), MakeKrige(), WithoutMaps(MakeDili(), "linear"), WithoutMaps(MakeUnmix(), "cubic")
  };
  return methods;
}
} // namespace

std::vector<std::string>
MethodNames(bool Method::* trait)
{
  std::vector<std::string> names;
  for (const auto & method : Methods())
  {
    if (!trait || (*method).*trait)
    {
      names.push_back(method->name);
    }
  }
  return names;
}

const Method &
MethodOf(const Settings & settings)
{
  for (const auto & method : Methods())
  {
    if (method->name == settings.method)
    {
      return *method;
    }
  }
  Fail("there is no method '", settings.method, "'");
}

void
RequireTrait(const Settings & settings, bool Method::* trait, const std::string & option, const Reporter & reporter)
{
  if (!(MethodOf(settings).*trait))
  {
    Fail(reporter.Spell(option), " needs ", reporter.Spell("method"), ' ', Joined(MethodNames(trait), " or "));
  }
}
} // namespace dii::detail
