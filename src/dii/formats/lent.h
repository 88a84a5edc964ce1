// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_lent_h
#define dii_formats_lent_h

// The core has no library for JSON or pictures. These are what it exchanges with those that a front end lends.

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace dii::detail
{
/** A value of a JSON object, as a front end's library has read it. */
struct JsonField
{
  std::string         json;    /**< the value as JSON text */
  std::vector<double> numbers; /**< if it is a number, or a list of them */
  std::string         text;    /**< if it is text */
};

/** The fields of an image's BIDS sidecar. */
using Sidecar = std::map<std::string, JsonField>;

/** A front end's library. It gives nothing for JSON that is no object, and throws its own message for other text. */
using JsonParser = std::function<std::optional<Sidecar>(const std::string & json)>;

/** From one volume to the next, as the image's header has it. */
struct TimeStep
{
  double length = 0;
  int    unit = 0; /**< as NIfTI codes it */
};

/** A front end writes the labels in a font of its own, and encodes the whole. */
struct Picture
{
  struct Label
  {
    int         x; /**< of the top left corner */
    int         y;
    std::string text; /**< UTF-8, to be written in white */
  };

  static constexpr int FontSize = 16; /**< the pixels in an em */

  int                       width = 0;
  int                       height = 0;
  std::vector<std::uint8_t> pixels; /**< red, green and blue, in rows from the top */
  std::vector<Label>        labels;
};

} // namespace dii::detail

#endif
