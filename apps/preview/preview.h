#ifndef apps_preview_preview_h
#define apps_preview_preview_h

#include "dii/plan.h"

namespace dii::detail
{
struct PreviewScene
{
  View                          samples; /**< the first volume */
  const Plan &                  plan;
  const Interpolator &          interpolator;
  std::shared_ptr<const Domain> domain; /**< may be null */
  std::vector<std::string>      names;
};

/** A PNG of up to three slices of the output: the input under the maps' outlines, the maps, linear
 * interpolation, the result, and the difference of the last two. */
std::string
DrawPreview(const PreviewScene & scene);
} // namespace dii::detail

#endif
