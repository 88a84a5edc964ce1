// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "cli/sidecar_json.h"

#include <nlohmann/json.hpp>

namespace dii::detail
{
std::optional<Sidecar>
ParseJson(const std::string & json)
{
  using Json = nlohmann::json;
  const auto isShallow = [](int depth, Json::parse_event_t, Json &) {
    constexpr int deepest = 100; // writing it again takes the stack
    if (depth > deepest)
    {
      Fail("its values are nested more than ", deepest, " deep");
    }
    return true;
  };
  Json object;
  try
  {
    object = Json::parse(json, isShallow);
  }
  catch (const Json::exception & error)
  {
    Fail(error.what());
  }
  if (!object.is_object())
  {
    return std::nullopt;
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
