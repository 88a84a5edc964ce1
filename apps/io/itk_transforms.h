#ifndef apps_io_itk_transforms_h
#define apps_io_itk_transforms_h

#include "dii/image/transform.h"
#include "dii/transforms/parse.h"

namespace dii::detail
{
/** The transforms of a file, in its order. A composite has become one mapping. */
struct TransformList
{
  std::vector<Transform> mappings;
  int                    dimension = 3;
};

/** Has ITK build the transforms, after checking that each has the parameters its type needs. */
TransformList
BuildItkTransforms(const std::vector<TransformRecord> & records);

TransformList
ReadHdf5Transforms(const std::string & path);
} // namespace dii::detail

#endif
