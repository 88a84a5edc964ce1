// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// The part of TransformReader that reads the motion of a series.

#include "dii/formats/transforms/reader.h"
#include "dii/base/files.h"
#include "dii/checks/checks.h"
#include "dii/options/table.h"
#include "dii/formats/transforms/conventions.h"

#include <filesystem>
#include <iomanip>

namespace dii::detail
{
namespace
{
namespace fs = std::filesystem;

/** Between two volumes, no head in a scanner moves or turns further than this, and none ever changes its size. */
constexpr double MostStep = 30;
constexpr double MostStepInDegrees = 20;
constexpr double MostStretch = 0.1;

/** Whether it is text whose last line has no end. */
bool
EndsInDigit(const std::string & path)
{
  std::error_code   unused;
  const std::string bytes = fs::is_regular_file(ToPath(path), unused) ? ReadBytes(path, LargestParsedFile) : "";
  return !bytes.empty() && bytes.back() >= '0' && bytes.back() <= '9';
}

void
CheckMotion(const std::string &         path,
            const std::vector<Affine> & motion,
            const Grid &                image,
            const Settings &            settings,
            Reporter &                  reporter)
{
  const Point centre = image.toWorld(Scaling({ 0.5, 0.5, 0.5 })(Difference(ToPoint(image.size), { 1, 1, 1 })));
  double      largest = 0;
  for (std::size_t i = 1; i < motion.size(); ++i)
  {
    const Affine step = Inverted(motion[i - 1]) * motion[i];
    const double shift = Length(Difference(step(centre), centre));
    const double cosine = (step.matrix[0][0] + step.matrix[1][1] + step.matrix[2][2] - 1) / 2;
    const double degrees = std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / Pi;
    const Point  stretch = Difference(Grid{ {}, step }.Spacing(), { 1, 1, 1 });
    const bool   stretches = Length(stretch) > MostStretch;
    // A number that has lost its exponent may still be one that a head could make.
    const bool isCut =
      i > 1 && i + 1 == motion.size() && shift + degrees > std::max(5 * largest, 1.0) && EndsInDigit(path);
    if (shift > MostStep || degrees > MostStepInDegrees || stretches || isCut)
    {
      RefuseUnlessTrusted(
        Text("'",
             path,
             "': at volume ",
             i,
             " the head ",
             stretches ? "changes its size"
                       : Text(std::fixed, std::setprecision(1), "jumps by ", shift, " mm and ", degrees, " degrees"),
             "; check that the file is whole, and is of the format that it is taken for"),
        settings,
        reporter);
      return;
    }
    largest = std::max(largest, shift + degrees);
  }
}
} // namespace

std::vector<Affine>
TransformReader::FromSpmMat(const std::string & path, const Grid & image) const
{
  std::vector<Affine> motion;
  for (const auto & place : ParseSpmMat(ReadBytes(path, LargestParsedFile),
                                        [&](const std::string & bytes) { return m_Source.Inflated(bytes); }))
  {
    motion.push_back(place ? image.toWorld * Inverted(FlipRasLps() * *place * Translation({ 1, 1, 1 })) : Affine());
  }
  return motion;
}

std::vector<Affine>
TransformReader::FromMotionFile(const std::string & path, const Frame & image) const
{
  std::vector<Affine> motion;
  const auto          note = [&](const char * kind) { m_Reporter.Note(Text("'", path, "': ", kind)); };
  const auto          numbered = [&] {
    return ToName(ToPath(path) / Text("MAT_", std::setw(4), std::setfill('0'), motion.size()));
  };
  if (std::error_code unused; fs::is_directory(ToPath(path), unused))
  {
    for (std::string file; fs::exists(ToPath(file = numbered()), unused);)
    {
      motion.push_back(ForFile(file, [&] {
        return FromFslMatrix(ParseMatrix(DecodeText(ReadBytes(file, LargestParsedFile)), 0), image, image);
      }));
    }
    note("mcflirt's matrices, taken to lead to a reference on the input's grid");
    return motion;
  }
  if (ReadBytes(path, 6) == "MATLAB")
  {
    return FromSpmMat(path, image.grid);
  }

  ParsedTransform parsed = Parse(path);
  if (!parsed.records.empty())
  {
    for (const Mapping & mapping : FromRecords(std::move(parsed.records), m_Source, m_Settings, m_Reporter))
    {
      RequireDimension(mapping.dimension, image.grid);
      if (!mapping.transform.AsAffine())
      {
        Fail("motion transform ", motion.size(), " is a warp, not an affine");
      }
      motion.push_back(*mapping.transform.AsAffine());
    }
    CheckQforms({ image, image, {} }, 1, m_Settings, m_Reporter);
    return motion;
  }
  const std::size_t columns = parsed.rows.empty() ? 0 : parsed.rows[0].size();
  const Convention  told = m_Settings.motionFormat;
  if (columns == 12 && (told == Convention::Auto || told == Convention::Afni))
  {
    for (const Affine & matrix : parsed.Matrices())
    {
      motion.push_back(FromAfniMatrix(matrix, image.grid, image.grid));
    }
    note("AFNI's matrices, taken to lead from a base on the input's grid");
    return motion;
  }
  if (columns != 6)
  {
    Fail("motion must be a list of ITK transforms, mcflirt's folder of matrices, AFNI's .aff12.1D, or SPM's rp_*.txt "
         "or .mat");
  }
  if (told != Convention::Spm && (told != Convention::Auto || !StartsWith(ToName(ToPath(path).filename()), "rp_")))
  {
    Fail("each tool means something else by six parameters. If they are SPM's, give ",
         m_Reporter.Spell("motion-format"),
         " spm; for FSL, give the folder from mcflirt -mats, and for AFNI the file from 3dvolreg -1Dmatrix_save");
  }
  for (const std::vector<double> & row : parsed.rows)
  {
    motion.push_back(FlipRasLps() * Inverted(FromSpmParameters(row)) * FlipRasLps());
  }
  note("SPM's parameters, taken to be relative to where the input's header puts it");
  return motion;
}

std::vector<Affine>
TransformReader::Motion(const std::string & path, const Frame & image, Index volumes) const
{
  return ForFile(path, [&] {
    std::vector<Affine> motion = FromMotionFile(path, image);
    RequireMotion(motion, volumes);
    CheckMotion(path, motion, image.grid, m_Settings, m_Reporter);
    if (motion.size() == 1 && volumes > 1)
    {
      m_Reporter.Note(Text("'", path, "': its one transform moves all ", volumes, " volumes"));
    }
    return motion;
  });
}

std::vector<Affine>
TransformReader::MotionBeside(const std::string & imagePath, const Frame & image, Index volumes) const
{
  const fs::path    bare = HasExtension(imagePath, ".gz") ? ToPath(imagePath).replace_extension() : ToPath(imagePath);
  const std::string path = ToName(fs::path(bare).replace_extension(".mat"));
  const bool        nifti =
    HasExtension(bare.string(), ".nii") || HasExtension(imagePath, ".img") || HasExtension(imagePath, ".hdr");
  if (std::error_code unused; volumes <= 1 || !nifti || !fs::is_regular_file(ToPath(path), unused))
  {
    return {};
  }
  std::vector<Affine> motion;
  try
  {
    motion = ForFile(path, [&] {
      auto recorded = ReadBytes(path, 6) == "MATLAB" ? FromSpmMat(path, image.grid) : std::vector<Affine>();
      if (recorded.size() == 1) // SPM would leave the other volumes where they are
      {
        Fail("it has one position for ", volumes, " volumes");
      }
      if (!recorded.empty())
      {
        RequireMotion(recorded, volumes);
      }
      return recorded;
    });
  }
  catch (const Error & error)
  {
    RefuseUnlessTrusted(Text("the file beside the input seems to be SPM's record of its motion, but cannot be used: ",
                             error.what(),
                             "; mend it, move it away, or give ",
                             m_Reporter.Spell("motion")),
                        m_Settings,
                        m_Reporter);
  }
  if (!motion.empty())
  {
    m_Reporter.Note(Text("'", path, "': using SPM's position of each volume from this file, as SPM does"));
    CheckMotion(path, motion, image.grid, m_Settings, m_Reporter);
  }
  return motion;
}
} // namespace dii::detail
