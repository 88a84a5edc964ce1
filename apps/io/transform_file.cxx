#include "io/transform_file.h"

#include "io/image_file.h"
#include "io/itk_transforms.h"

#include "dii/transforms/displacement.h"
#include "dii/transforms/fsl.h"

#include <cmath>

namespace dii::detail
{
namespace
{
constexpr std::uint64_t LargestParsedFile = 256 << 20;

struct Item
{
  std::string path;
  bool        inverse = false;
};

Item
ParseItem(const std::string & text)
{
  if (text.size() < 2 || text.front() != '[' || text.back() != ']')
  {
    return { text };
  }
  const auto trimmed = [](std::string part) {
    return part.erase(part.find_last_not_of(' ') + 1).erase(0, part.find_first_not_of(' '));
  };
  const std::string inner = text.substr(1, text.size() - 2);
  const std::size_t comma = inner.rfind(',');
  const std::string flag = comma == std::string::npos ? "0" : trimmed(inner.substr(comma + 1));
  if (flag != "0" && flag != "1")
  {
    Fail("in '", text, "' the flag after the comma must be 0, or 1 for the inverse");
  }
  return { trimmed(inner.substr(0, comma)), flag == "1" };
}

Affine
Inverted(const Transform & mapping)
{
  if (!mapping.AsAffine())
  {
    Fail("a warp has no inverse here; give the inverse field that the registration wrote");
  }
  const auto inverse = Inverse(*mapping.AsAffine());
  if (!inverse)
  {
    Fail("the transform is singular, so it has no inverse");
  }
  return *inverse;
}

void
RequireDimension(int dimension, const Grid & image)
{
  if (dimension == 2 && image.size[2] > 1)
  {
    Fail("the transform has dimension 2, but the image has dimension 3");
  }
}

bool
IsSameGrid(const std::optional<Grid> & a, const Grid & b)
{
  if (!a || a->size != b.size)
  {
    return false;
  }
  const Point corner = (b.ToIndex() * a->toWorld)({});
  return std::hypot(corner[0], corner[1], corner[2]) < 0.1;
}

Transform
ReadDisplacementField(const std::string & path, const Grid & moving, Reporter & reporter)
{
  const auto          reader = std::make_shared<ImageReader>(path, reporter);
  const ImageHeader & header = reader->Header();
  const int           components = header.grid.size[2] == 1 && header.Volumes() == 2 ? 2 : 3;
  if (header.Volumes() != components)
  {
    Fail("an image given as a transform must be a displacement field of 3 components, not ", header.Volumes());
  }
  if ((HasExtension(path, ".nii") || HasExtension(path, ".nii.gz")) && header.series.size() == 1)
  {
    Fail("this field has its components on the fourth axis, as FSL's do, and only ITK and ANTs displacement fields are "
         "supported");
  }
  RequireDimension(components, moving);
  std::vector<View> views = reader->ReadAll();
  constexpr int     rasDisplacementIntent = 1006; // ANTs writes 1007, in LPS
  for (int axis = 0; axis < 2 && header.intent.code == rasDisplacementIntent; ++axis)
  {
    views[axis].slope *= -1;
    views[axis].intercept *= -1;
  }
  return Transform([reader, field = DisplacementTransform(views, header.grid)](const Point & x) { return field(x); });
}

bool
IsHdf5(const std::string & path)
{
  return ReadStart(path, 4) == "\x89HDF";
}

ParsedTransform
Parse(const std::string & path)
{
  if (FileSize(path) > LargestParsedFile)
  {
    Fail("it is too large for a transform in text or .mat form");
  }
  return ParseTransform(ReadStart(path, LargestParsedFile));
}

Transform
OnlyOne(const TransformList & list, const Grid & moving)
{
  if (list.mappings.size() > 1)
  {
    Fail("it lists ", list.mappings.size(), " transforms; a list with one for each volume goes with --motion");
  }
  RequireDimension(list.dimension, moving);
  return list.mappings.front();
}

/** The file's own mapping, from its fixed image to its moving one. */
Transform
ReadOne(const std::string &         path,
        const std::optional<Grid> & fixed,
        const std::optional<Grid> & moving,
        const Grid &                image,
        Reporter &                  reporter)
{
  if (IsImageName(path))
  {
    return ReadDisplacementField(path, image, reporter);
  }
  if (IsHdf5(path))
  {
    return OnlyOne(ReadHdf5Transforms(path), image);
  }
  const ParsedTransform parsed = Parse(path);
  if (parsed.fsl)
  {
    if (!fixed || !moving)
    {
      Fail("an FSL matrix needs its two images, so in a chain it must come last, and lead from the maps to the input");
    }
    reporter.Note(Text("'",
                       path,
                       "': an FSL matrix, taken to be from flirt -in <the ",
                       Describe(moving->size),
                       " image> -ref <the ",
                       Describe(fixed->size),
                       " image>"));
    return Inverted(ToFsl(*moving)) * Inverted(*parsed.fsl) * ToFsl(*fixed);
  }
  if (const auto & lta = parsed.lta)
  {
    if (fixed && moving && IsSameGrid(lta->source, *fixed) && IsSameGrid(lta->destination, *moving) &&
        !IsSameGrid(fixed, *moving))
    {
      reporter.Warn(
        Text("'",
             path,
             "': by its src and dst volumes, this LTA is being applied backwards; [file,1] reverses a transform"));
    }
    return Inverted(lta->sourceToDestination);
  }
  return OnlyOne(BuildItkTransforms(parsed.records), image);
}
} // namespace

Transform
ReadTransformChain(const std::vector<std::string> & items, const TransformContext & context, Reporter & reporter)
{
  Transform chain;
  for (std::size_t i = 0; i < items.size(); ++i)
  {
    const Item                item = ParseItem(items[i]);
    const std::optional<Grid> from = i == 0 ? context.fixed : context.intermediate;
    const std::optional<Grid> to = i + 1 == items.size() ? std::optional(context.moving) : std::nullopt;
    chain = chain.Then(ForFile(item.path, [&]() -> Transform {
      return item.inverse ? Transform(Inverted(ReadOne(item.path, to, from, context.moving, reporter)))
                          : ReadOne(item.path, from, to, context.moving, reporter);
    }));
  }
  if (chain.AsAffine())
  {
    Inverted(chain); // a file that flattens space is damaged
  }
  return chain;
}

std::vector<Affine>
ReadMotion(const std::string & path, const Grid & image, Index volumes)
{
  return ForFile(path, [&] {
    const std::vector<TransformRecord> records = IsHdf5(path) ? std::vector<TransformRecord>{} : Parse(path).records;
    if (!IsHdf5(path) && records.empty())
    {
      Fail("motion must be a list of ITK transforms");
    }
    const TransformList list = records.empty() ? ReadHdf5Transforms(path) : BuildItkTransforms(records);
    RequireDimension(list.dimension, image);
    if (static_cast<Index>(list.mappings.size()) != volumes)
    {
      Fail("it lists ", list.mappings.size(), " motion transforms, but the input has ", volumes, " volumes");
    }
    std::vector<Affine> motion;
    for (const Transform & mapping : list.mappings)
    {
      if (!mapping.AsAffine() || !Inverse(*mapping.AsAffine()))
      {
        Fail("motion transform ", motion.size(), " is not an affine with an inverse");
      }
      motion.push_back(*mapping.AsAffine());
    }
    return motion;
  });
}
} // namespace dii::detail
