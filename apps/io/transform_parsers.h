#ifndef apps_io_transform_parsers_h
#define apps_io_transform_parsers_h

// Parsers of transform files, from bytes to numbers.

#include "dii/image/transform.h"

#include <string>
#include <vector>

namespace dii::detail
{
/** One transform as ITK stores it. */
struct TransformRecord
{
  std::string         type;
  std::vector<double> parameters;
  std::vector<double> fixedParameters;
};

/** FreeSurfer's .lta. */
struct Lta
{
  Affine              sourceToDestination; /**< in LPS */
  std::optional<Grid> source;
  std::optional<Grid> destination;
};

struct ParsedTransform
{
  std::vector<TransformRecord> records;
  std::optional<Lta>           lta;
  std::optional<Affine>        fsl;
};

/** Tells by the content whether this is ITK text, ITK's binary .mat, an LTA or an FSL matrix, and sets
 * that one member. Text may be UTF-8 or UTF-16, with any line ends. */
ParsedTransform
ParseTransform(const std::string & bytes);
} // namespace dii::detail

#endif
