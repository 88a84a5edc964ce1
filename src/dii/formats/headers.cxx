// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/headers.h"

#include "dii/base/files.h"

#include <iomanip>
#include <map>

namespace dii::detail
{
namespace
{
/** The farthest that the two place a voxel from each other along an axis, in voxels. */
double
Disagreement(const Affine & a, Affine b, const Size & size)
{
  const Point spacing = Grid{ size, a }.Spacing();
  for (int i = 0; i < 3; ++i)
  {
    b.offset[i] -= a.offset[i];
    for (int j = 0; j < 3; ++j)
    {
      b.matrix[i][j] -= a.matrix[i][j];
    }
  }
  const Bounds box = MapBounds(b, { {}, ToPoint({ size[0] - 1, size[1] - 1, size[2] - 1 }) });
  return std::max({ -box.low[0], -box.low[1], -box.low[2], box.high[0], box.high[1], box.high[2] }) /
         std::max({ spacing[0], spacing[1], spacing[2] });
}
} // namespace

bool
FormsAgree(const Affine & a, const Affine & b, const Size & size)
{
  return Disagreement(a, b, size) < 0.02;
}

bool
NiftiPlace::FormsDisagree() const
{
  return sform && qform && !FormsAgree(*sform, *qform, size);
}

Affine
VoxelToRas(const NiftiPlace & place, const std::string & name, Reporter & reporter)
{
  if (!place.sform && !place.qform)
  {
    Fail(name,
         ": it does not record its orientation, for it is plain Analyze or has neither a qform nor an sform; find "
         "out how it lies, and save it as NIfTI with that affine");
  }
  if (place.FormsDisagree())
  {
    reporter.Warn(name + ": the qform and the sform disagree; using the sform, as nibabel does");
  }
  return place.sform ? *place.sform : *place.qform;
}

void
RequireImageIntent(int code)
{
  if (code >= 3000 && code < 3100)
  {
    Fail("it is a CIFTI file, not an image; wb_command -cifti-separate takes out its volume");
  }
}

std::uint64_t
CheckedMetaImageHeader(const std::string & path)
{
  std::istringstream text(ReadBytes(path, 1 << 20));
  std::uint64_t      length = 0;
  for (std::string line; std::getline(text, line) && line.find('=') < 250;)
  {
    length += line.size() + 1;
    std::string key;
    std::istringstream(line.substr(0, line.find('='))) >> key;
    if (const long count = std::strtol(&line[line.find('=') + 1], nullptr, 10);
        key == "NDims" && (count < 1 || count > 4))
    {
      Fail("it has ", count, " dimensions, not 1 to 4");
    }
    if (key == "ElementDataFile")
    {
      return length;
    }
    while (text.peek() == '\r' || text.peek() == '\n')
    {
      length += text.ignore().gcount();
    }
  }
  Fail("it is not a MetaImage file, or its header is truncated");
}

double
MostBytesIn(double stored, bool compressed)
{
  constexpr double bestDeflateRatio = 1032;
  return stored * (compressed ? bestDeflateRatio : 1);
}

void
RequireRoom(double most, double needed)
{
  if (needed > most)
  {
    Fail("the file is truncated, or its header is corrupt: it is too small for the ",
         std::fixed,
         std::setprecision(0),
         needed,
         " bytes of the size that is claimed");
  }
}

double
MillimetresIn(std::string unit)
{
  static const std::map<std::string, double> known{ { "", 1 },
                                                    { "unknown", 1 },
                                                    { "mm", 1 },
                                                    { "millimeter", 1 },
                                                    { "millimetre", 1 },
                                                    { "m", 1e3 },
                                                    { "meter", 1e3 },
                                                    { "metre", 1e3 },
                                                    { "cm", 10 },
                                                    { "centimeter", 10 },
                                                    { "centimetre", 10 },
                                                    { "um", 1e-3 },
                                                    { "\xc2\xb5m", 1e-3 },
                                                    { "\xce\xbcm", 1e-3 },
                                                    { "micron", 1e-3 },
                                                    { "micrometer", 1e-3 },
                                                    { "micrometre", 1e-3 },
                                                    { "nm", 1e-6 },
                                                    { "nanometer", 1e-6 },
                                                    { "nanometre", 1e-6 } };
  unit = LowerCase(unit);
  const auto found = known.find(unit.size() > 3 && unit.back() == 's' ? unit.substr(0, unit.size() - 1) : unit);
  if (found == known.end())
  {
    Fail("its unit of length is unknown; state its geometry in m, cm, mm, um or nm");
  }
  return found->second;
}
} // namespace dii::detail
