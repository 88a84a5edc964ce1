// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/reader.h"

#include "dii/base/files.h"
#include "dii/formats/headers.h"
#include "dii/options/table.h"
#include "dii/formats/transforms/conventions.h"

namespace dii::detail
{
namespace
{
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

bool
IsSameGrid(const std::optional<Grid> & a, const Grid & b)
{
  return a && a->size == b.size && FormsAgree(a->toWorld, b.toWorld, b.size);
}
} // namespace

std::string
FileOfItem(const std::string & item)
{
  return ParseItem(item).path;
}

void
RequireDimension(int dimension, const Grid & image)
{
  if (dimension == 2 && image.size[2] > 1)
  {
    Fail("the transform has dimension 2, but the image has dimension 3");
  }
}

void
CheckQforms(const ChainEnds & ends, std::size_t length, const Settings & settings, Reporter & reporter)
{
  if (ends.fixed.itkDiffers || ends.moving.itkDiffers ||
      (length > 1 && ends.intermediate && ends.intermediate->itkDiffers))
  {
    RefuseUnlessTrusted(
      "an ITK transform is applied to an image whose two forms disagree. ANTs and ITK place that image "
      "by its qform, and here the sform is used; if they found the transform, copy the qform to the "
      "sform first",
      settings,
      reporter);
  }
}

ParsedTransform
TransformReader::Parse(const std::string & path) const
{
  if (m_Source.Bytes(path, 4) == "\x89HDF")
  {
    ParsedTransform parsed;
    parsed.records = m_Source.Hdf5(path);
    if (parsed.records.empty())
    {
      Fail("it is HDF5, but not an ITK transform file; nitransforms converts X5 files to ITK's");
    }
    return parsed;
  }
  const std::string bytes = m_Source.Bytes(path, LargestParsedFile);
  if (bytes.size() == LargestParsedFile)
  {
    Fail("it is too large for a transform in text or .mat form");
  }
  return ParseTransform(bytes);
}

Mapping
TransformReader::FromMatrix(const std::string &          path,
                            const ParsedTransform &      parsed,
                            const std::optional<Frame> & fixed,
                            const std::optional<Frame> & moving,
                            bool                         inverse) const
{
  const auto about = [&](const auto &... parts) { return Text("'", path, "': ", parts...); };
  const auto noteImages = [&](const char * kind, const char * movingOption, const char * fixedOption) {
    if (!fixed || !moving)
    {
      Fail(kind, " needs its two images, so in a chain it must come last, and lead from the maps to the input");
    }
    m_Reporter.Note(about(kind,
                          ", taken to be from ",
                          movingOption,
                          " <the ",
                          Describe(moving->grid.size),
                          " image> ",
                          fixedOption,
                          " <the ",
                          Describe(fixed->grid.size),
                          " image>"));
  };
  if (const auto & lta = parsed.lta)
  {
    // A registration is often to another grid of the anatomy, so one end is enough to tell.
    const auto is = [](const std::optional<Grid> & end, const std::optional<Frame> & image) {
      return image && IsSameGrid(end, image->grid);
    };
    const bool mayBeBackwards = lta->source && lta->destination && !is(lta->source, moving) &&
                                (is(lta->destination, moving) || is(lta->source, fixed));
    if (mayBeBackwards && !is(lta->destination, fixed))
    {
      m_Reporter.Note(about("by its src and dst volumes, this LTA was given backwards, so it is reversed"));
      return { lta->sourceToDestination };
    }
    if (mayBeBackwards && is(lta->destination, moving) && !inverse)
    {
      RefuseUnlessTrusted(
        about("both images lie on this LTA's dst volume, so it may be backwards; [file,1] is its inverse"),
        m_Settings,
        m_Reporter);
    }
    return { Inverted(lta->sourceToDestination) };
  }
  if (parsed.registerDat)
  {
    noteImages("a register.dat", "tkregister --mov", "--targ");
    return { FromRegisterDat(*parsed.registerDat, *fixed, *moving) };
  }

  const std::vector<Affine> matrices =
    parsed.rows[0].size() == 6 ? std::vector<Affine>(parsed.rows.size() + 1) : parsed.Matrices();
  if (matrices.size() > 1)
  {
    Fail("it has a row for each volume, so it goes with ", m_Reporter.Spell("motion"));
  }
  // Only AFNI puts a matrix in one row. A comment is weaker evidence, and yields to the user's word.
  const Convention told = m_Settings.transformFormat;
  const Convention convention =
    parsed.rows[0].size() == 12 ? Convention::Afni : (told == Convention::Auto ? parsed.maker : told);
  if (convention == Convention::Afni)
  {
    m_Reporter.Note(about("an AFNI matrix"));
    return { FromAfniMatrix(matrices[0], fixed.value_or(Frame()).grid, moving.value_or(Frame()).grid) };
  }
  if (convention == Convention::World || convention == Convention::Itk)
  {
    const Affine toLps = convention == Convention::World ? FlipRasLps() : Affine();
    m_Reporter.Note(about("a matrix in ", convention == Convention::World ? "RAS, as of MRtrix and NiftyReg" : "LPS"));
    return { toLps * matrices[0] * toLps, {}, 3, convention == Convention::Itk };
  }
  const std::string advice = Text("if it is not FSL's, give ", m_Reporter.Spell("transform-format"), " world or afni");
  if (convention == Convention::Spm)
  {
    Fail("SPM writes no such matrix; ", advice);
  }
  if (parsed.rows.size() != 4)
  {
    Fail("an FSL matrix has 4 rows, not ", parsed.rows.size(), "; ", advice);
  }
  if (convention == Convention::Auto && parsed.commented)
  {
    Fail("FSL writes no comments, but this matrix has one, which names no maker; give ",
         m_Reporter.Spell("transform-format"),
         " fsl, world or afni");
  }
  noteImages("an FSL matrix", "flirt -in", "-ref");
  return { FromFslMatrix(matrices[0], *fixed, *moving) };
}

Transform
TransformReader::Link(const std::string & item, std::size_t place, std::size_t length, const ChainEnds & ends) const
{
  const Item           file = ParseItem(item);
  const bool           last = place + 1 == length;
  std::optional<Frame> fixed = place == 0 ? ends.fixed : ends.intermediate;
  std::optional<Frame> moving = last ? std::optional(ends.moving) : std::nullopt;
  // A warp is often followed by the matrix from the maps to the input, as with FSL's --premat.
  std::optional<Frame> warped = place + 2 == length ? ends.intermediate : moving;
  if (file.inverse)
  {
    std::swap(fixed, moving);
    warped = moving;
  }
  return ForFile(file.path, [&] {
    Mapping mapping;
    if (auto field = m_Source.Field(file.path))
    {
      if (fixed && moving && IsSameGrid(field->frame.grid, moving->grid) && !IsSameGrid(fixed->grid, moving->grid))
      {
        m_Reporter.Note(Text("'",
                             file.path,
                             "': the field lies on the grid of the image that it leads to. That suits a correction of "
                             "distortion; from a registration, it is the backwards one"));
      }
      mapping = FromField(file.path, std::move(*field), warped, m_Settings, m_Reporter);
    }
    else if (ParsedTransform parsed = Parse(file.path); parsed.records.empty())
    {
      mapping = FromMatrix(file.path, parsed, fixed, moving, file.inverse);
    }
    else
    {
      const std::vector<Mapping> all = FromRecords(std::move(parsed.records), m_Source, m_Settings, m_Reporter);
      if (all.size() > 1)
      {
        Fail("it lists ",
             all.size(),
             " transforms; a list with one for each volume goes with ",
             m_Reporter.Spell("motion"));
      }
      mapping = all.front();
      mapping.isItks = true;
    }
    RequireDimension(mapping.dimension, ends.moving.grid);
    if (mapping.isItks)
    {
      CheckQforms(ends, length, m_Settings, m_Reporter);
    }
    if (const Affine * affine = mapping.transform.AsAffine())
    {
      Inverted(*affine); // a file that flattens space is damaged
    }
    return file.inverse ? Inverted(mapping.transform, mapping.extent, m_Settings, m_Reporter) : mapping.transform;
  });
}

Transform
TransformReader::Chain(const std::vector<std::string> & items, const ChainEnds & ends) const
{
  Transform chain;
  for (std::size_t i = 0; i < items.size(); ++i)
  {
    chain = chain.Then(Link(items[i], i, items.size(), ends));
  }
  return chain;
}
} // namespace dii::detail
