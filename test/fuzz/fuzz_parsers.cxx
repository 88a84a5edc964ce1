// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// A libFuzzer target. The environment variable PARSER picks the parser. Any input must give a result or
// an Error, and a result must be safe to use.

#include "io/image_file.h"

#include "dii/base/unicode.h"
#include "dii/domain/labels.h"
#include "dii/formats/names.h"
#include "dii/regions/table.h"
#include "dii/formats/transforms/reader.h"
#include "dii/formats/transforms/conventions.h"

#include <cstdlib>
#include <fstream>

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

/** For the readers that open a file themselves. */
std::string
Saved(const std::string & bytes, const std::string & name)
{
  std::ofstream(name, std::ios::binary) << bytes;
  return name;
}

/** One file, and no library of transforms. */
class Source : public TransformSource
{
public:
  explicit Source(std::string bytes)
    : m_Bytes(std::move(bytes))
  {}

  std::string
  Bytes(const std::string &, std::size_t most) override
  {
    return m_Bytes.substr(0, most);
  }

  std::optional<FieldImage>
  Field(const std::string & path) override
  {
    if (!IsImageName(path))
    {
      return std::nullopt;
    }
    Reporter            silence;
    const auto          reader = std::make_shared<ImageReader>(path, silence);
    const ImageHeader & header = reader->Header();
    return FieldImage{ { header.grid, header.voxelSize },
                       reader->ReadAll(),
                       reader,
                       header.series.size() == 1,
                       header.intent.code,
                       header.intent.parameters[0],
                       header.intent.name,
                       header.description };
  }

  std::vector<TransformRecord>
  Hdf5(const std::string &) override
  {
    return {};
  }

  std::string
  Inflated(const std::string &) override
  {
    return {};
  }

  std::optional<std::pair<std::size_t, std::size_t>>
  CountsOf(const std::string &) override
  {
    return std::nullopt;
  }

  Transform
  ByItk(const TransformRecord &) override
  {
    return {};
  }

private:
  std::string m_Bytes;
};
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
    else if (parser == "names")
    {
      // However the names were saved, each must stay on its own line of a table.
      RegionTable table;
      for (const auto & [label, name] : ParseRegionNames(DecodedFile(bytes)))
      {
        table.emplace_back().name = name;
      }
      const std::string text = TableAsText(table, '\t');
      const auto        lines = static_cast<Index>(table.size()) + 1;
      if (std::count(text.begin(), text.end(), '\n') != lines ||
          std::count(text.begin(), text.end(), '\t') != 10 * lines || ValidUtf8(text) != text)
      {
        std::abort();
      }
    }
    else if (parser == "spm")
    {
      ParseSpmMat(bytes, [](const std::string & stored) { return stored; });
    }
    else if (parser == "nrrd" || parser == "mha")
    {
      // Their libraries would open any file that a header names.
      if (const std::string text = LowerCase(bytes); text.find("file") == text.rfind("file = local"))
      {
        ImageReader reader(Saved(bytes, "in." + parser), silence);
        reader.Next().At({});
      }
    }
    else
    {
      Source      source(bytes);
      const Frame image(Grid{ { 4, 5, 6 }, {} });
      Settings    settings;
      settings.transformFormat = settings.motionFormat = static_cast<Convention>(size % 6);
      settings.trustInputs = true;
      const TransformReader reader(source, settings, silence);
      if (parser == "motion")
      {
        reader.Motion(Saved(bytes, "rp_in.txt"), image, 2);
      }
      else
      {
        reader.Chain({ parser == "warp" ? Saved(bytes, "warp.nii") : "x" }, { image, image, {} })({ 1, 2, 3 });
      }
    }
  }
  catch (const Error &)
  {
    return 0;
  }
  return 0;
}
