// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "cli/sidecar_json.h"

#include "dii/base/unicode.h"

#include <nlohmann/json.hpp>

namespace dii::detail
{
Sidecar
ParseSidecar(const std::string & json)
{
  using Json = nlohmann::json;
  const auto isShallow = [](int depth, Json::parse_event_t, Json &) {
    if (depth > 100) // writing it again takes the stack
    {
      Fail("it is not a JSON object");
    }
    return true;
  };
  const Json object = Json::parse(DecodedFile(json), isShallow, false);
  if (!object.is_object())
  {
    Fail("it is not a JSON object");
  }
  Sidecar sidecar;
  for (const auto & [key, value] : object.items())
  {
    JsonField & field = sidecar[key] = { value.dump(), {}, value.is_string() ? value.get<std::string>() : "" };
    if (!value.is_object() &&
        std::all_of(value.begin(), value.end(), std::mem_fn(&Json::is_number))) // a number is a list of one
    {
      std::transform(value.begin(), value.end(), std::back_inserter(field.numbers), [](const Json & each) {
        return each.get<double>();
      });
    }
  }
  return sidecar;
}
} // namespace dii::detail
