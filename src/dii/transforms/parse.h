#ifndef dii_transforms_parse_h
#define dii_transforms_parse_h

#include "dii/transforms/freesurfer.h"
#include "dii/transforms/itk.h"

namespace dii::detail
{
struct ParsedTransform
{
  std::vector<TransformRecord> records;
  std::optional<Lta>           lta;
  std::optional<Affine>        fsl;
};

/** Tells by the content whether this is ITK text, ITK's binary .mat, an LTA or an FSL matrix, and sets
 * that one member. */
ParsedTransform
ParseTransform(const std::string & bytes);
} // namespace dii::detail

#endif
