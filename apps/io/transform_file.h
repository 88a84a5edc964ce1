#ifndef apps_io_transform_file_h
#define apps_io_transform_file_h

#include "dii/base/reporter.h"

#include "dii/image/transform.h"

#include <vector>

namespace dii::detail
{
/** A transform takes points of the fixed image to the moving one, as in ITK and ANTs. */
struct TransformContext
{
  Grid fixed;
  Grid moving;
  /** The fixed image of an FSL matrix that comes after other transforms. */
  std::optional<Grid> intermediate;
};

/** Each item is a file, or `[file,1]` for its inverse. Points go through the first item first, which is
 * the order of antsApplyTransforms. */
Transform
ReadTransformChain(const std::vector<std::string> & items, const TransformContext & context, Reporter & reporter);

/** A list of ITK transforms, one for each volume. */
std::vector<Affine>
ReadMotion(const std::string & path, const Grid & image, Index volumes);
} // namespace dii::detail

#endif
