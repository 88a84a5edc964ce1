#include "dii/transforms/parse.h"

namespace dii::detail
{
ParsedTransform
ParseTransform(const std::string & bytes)
{
  ParsedTransform parsed;
  if (bytes.size() >= 4 && (bytes[0] == '\0' || (bytes[2] == '\0' && bytes[3] == '\0')))
  {
    parsed.records = ParseItkMat(bytes);
    return parsed;
  }
  const Lines lines = DecodeText(bytes);
  if (lines.empty())
  {
    Fail("the file holds no transform");
  }
  if (StartsWith(lines[0], "Transform"))
  {
    parsed.records = ParseItkText(lines);
  }
  else if (KeyAndValue(lines[0], '=').first == "type")
  {
    parsed.lta = ParseLta(lines);
    // nitransforms writes the matrix as FreeSurfer does, but names the two volumes the other way round.
    if (bytes.find("created by NiTransforms") != std::string::npos)
    {
      std::swap(parsed.lta->source, parsed.lta->destination);
    }
  }
  else if (lines[0].find_first_of("+-.0123456789") != 0)
  {
    Fail("it is not a transform file: ", Quoted(lines[0]), " starts neither ITK's text, nor an FSL matrix, nor an LTA");
  }
  else if (lines.size() != 4)
  {
    Fail("an FSL matrix has 4 rows, not ", lines.size());
  }
  else
  {
    parsed.fsl = ParseMatrix(lines, 0);
  }
  return parsed;
}
} // namespace dii::detail
