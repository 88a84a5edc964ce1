// A libFuzzer target. The environment variable PARSER picks the parser. Any input must give a result or
// an Error, and a result must be safe to use.

#include "io/image_formats.h"

#include "dii/domain/labels.h"
#include "dii/transforms/parse.h"

#include <cstdlib>

namespace
{
using namespace dii::detail;

void
Use(ImageHeader header, Envelope (*wrap)(const ImageHeader &, const std::string &))
{
  header.grid = WithFlatAxesCompleted(header.grid);
  header.grid.ToIndex();
  wrap(header, "out");
}
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  static const std::string parser = std::getenv("PARSER") ? std::getenv("PARSER") : "transform";
  const std::string        bytes(data, data + size);
  Reporter                 silence;
  try
  {
    if (parser == "nifti")
    {
      Use(ParseNifti(bytes, "in.nii", silence).header, WrapNifti);
    }
    else if (parser == "mgh")
    {
      Use(ParseMgh(bytes).header, WrapMgh);
    }
    else if (parser == "group")
    {
      ResolveGroups({ bytes }, { -4, 0, 2, 3, 41, 1000 }, silence);
    }
    else
    {
      ParseTransform(bytes);
    }
  }
  catch (const Error &)
  {
    return 0;
  }
  return 0;
}
