// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_outputs_preview_h
#define dii_outputs_preview_h

#include "dii/plan/plan.h"

namespace dii::detail
{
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

struct PreviewScene
{
  View                          samples; /**< the first volume, masked */
  const Plan &                  plan;
  const Interpolator &          interpolator;
  std::shared_ptr<const Domain> domain; /**< may be null */
  std::vector<std::string>      names;
};

/** Up to three slices of the output: the input under the maps' outlines, the maps, linear interpolation, the
 * result, and the difference of the last two. */
Picture
DrawPreview(const PreviewScene & scene);
} // namespace dii::detail

#endif
