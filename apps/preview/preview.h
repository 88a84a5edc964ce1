#ifndef apps_preview_preview_h
#define apps_preview_preview_h

#include "dii/methods/method.h"

namespace dii::detail
{
struct PreviewScene
{
  View                         samples;
  std::shared_ptr<const Model> model;
  Transform                    toSamples;
  Grid                         output;
  std::optional<PlacedDomain>  maps; /**< placed on the output */
  std::vector<std::string>     names;
};

/** A PNG of up to three slices of the output: the input under the maps' outlines, the maps, linear
 * interpolation, the result, and the difference of the last two. */
std::string
DrawPreview(const PreviewScene & scene);
} // namespace dii::detail

#endif
