#include "dii/methods/method.h"

#include "dii/methods/dili/dili.h"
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
    MakeDili(), MakeUnmix(), WithoutMaps(MakeDili(), "linear"), WithoutMaps(MakeUnmix(), "cubic")
  };
  return methods;
}
} // namespace

std::vector<std::string>
MethodNames()
{
  std::vector<std::string> names;
  for (const auto & method : Methods())
  {
    names.push_back(method->name);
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
RequireSubdomainValues(const Settings & settings, const Reporter & reporter)
{
  std::vector<std::string> able;
  for (const auto & method : Methods())
  {
    if (method->hasSubdomainValues)
    {
      able.push_back(method->name);
    }
  }
  if (!MethodOf(settings).hasSubdomainValues)
  {
    Fail(reporter.Spell("subdomain-values"), " needs ", reporter.Spell("method"), ' ', Joined(able, " or "));
  }
}
} // namespace dii::detail
