// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/conventions.h"

namespace dii::detail
{
namespace
{
constexpr std::array<std::pair<const char *, const char *>, 4> Unsupported{ {
  { "MATLAB ",
    "a MATLAB file; SPM's .mat of a series is its motion, and SPM's Deformations utility makes a y_ field of an "
    "_sn.mat" },
  { "MNI Transform File", "an MNI .xfm, which is not supported; convert it with lta_convert --inmni" },
  { "(Transform ", "elastix's, which is not supported; transformix -def all makes a displacement field of it" },
  { "\x1f\x8b",
    "compressed, as FreeSurfer's .m3z is, which is not supported; convert that with mri_warp_convert --outitk" },
} };

Convention
MakerIn(const std::string & text)
{
  const std::string comments = LowerCase(text);
  const auto        names = [&](std::initializer_list<const char *> words) {
    return std::any_of(
      words.begin(), words.end(), [&](const char * word) { return comments.find(word) != std::string::npos; });
  };
  if (names({ "command_history",
              "mrtrix",
              "mrregister",
              "transformconvert",
              "transformcalc",
              "niftyreg",
              "reg_aladin",
              "reg_transform" }))
  {
    return Convention::World;
  }
  return names({ "3dallineate", "3dvolreg", "cat_matvec", "dicom-to-dicom" }) ? Convention::Afni : Convention::Auto;
}

/** Python and MATLAB print a matrix with brackets, commas and semicolons. A comma between two digits may be a decimal
 * one, so it separates numbers only in a `csv`. */
std::vector<std::vector<double>>
RowsIn(const Lines & lines, bool csv)
{
  std::vector<std::vector<double>> rows;
  for (std::string line : lines)
  {
    for (std::size_t i = 0; i < line.size(); ++i)
    {
      const bool endsWord = i + 1 == line.size() || line[i + 1] == ' ' || line[i + 1] == '\t';
      const char c = line[i];
      line[i] = c == '[' || c == ']' || (c == ',' && csv) || ((c == ',' || c == ';') && endsWord) ? ' ' : c;
    }
    if (std::vector<double> row = Numbers(line); !row.empty())
    {
      rows.push_back(rows.empty() || row.size() == rows[0].size() ? std::move(row) : Numbers(line, rows[0].size()));
    }
  }
  if (rows.empty())
  {
    Fail("the file holds no transform");
  }
  return rows;
}

/** 3dAllineate's twelve parameters are three each of shifts, angles, scales and shears. The only matrices with such
 * scales and shears in their places are those that cycle the axes. */
bool
AreAfniParameters(const std::vector<double> & row, const std::string & comments)
{
  const auto areNear = [&](std::initializer_list<int> places, double value) {
    return std::all_of(places.begin(), places.end(), [&](int i) { return std::abs(row[i] - value) < 0.25; });
  };
  const auto says = [&](const char * words) { return LowerCase(comments).find(words) != std::string::npos; };
  const bool cycles = areNear({ 0, 2, 4, 5 }, 0) && (areNear({ 1 }, 1) || areNear({ 1 }, -1));
  return says("x-shift") || says("3dallineate parameters") ||
         (!says("matri") && areNear({ 6, 7, 8 }, 1) && areNear({ 9, 10, 11 }, 0) && !cycles);
}

Affine
FromTwelve(const std::vector<double> & row)
{
  const auto at = row.begin();
  return FromRows({ { at, at + 4 }, { at + 4, at + 8 }, { at + 8, at + 12 } });
}
} // namespace

std::vector<Affine>
ParsedTransform::Matrices() const
{
  if (rows.at(0).size() == 12)
  {
    std::vector<Affine> matrices(rows.size());
    std::transform(rows.begin(), rows.end(), matrices.begin(), FromTwelve);
    return matrices;
  }
  if (rows[0].size() != 4 || rows.size() < 3 || rows.size() > 4)
  {
    Fail("a matrix has 4 rows of 4 numbers, or for AFNI one of 12, not ", rows.size(), " of ", rows[0].size());
  }
  return { FromRows(rows) };
}

ParsedTransform
ParseTransform(const std::string & bytes)
{
  ParsedTransform parsed;
  for (const auto & [start, advice] : Unsupported)
  {
    if (StartsWith(bytes, start))
    {
      Fail("it is ", advice);
    }
  }
  if (bytes.size() >= 4 && (bytes[0] == '\0' || (bytes[2] == '\0' && bytes[3] == '\0')))
  {
    parsed.records = ParseItkMat(bytes);
    return parsed;
  }
  std::string comments;
  Lines       lines = DecodeText(bytes, &comments);
  if (lines.empty())
  {
    Fail("the file holds no transform");
  }
  const auto isNumber = [&](std::size_t i) {
    return lines[i].find_first_not_of("+-.0123456789abcdefABCDEFxXpP") == std::string::npos;
  };
  if (lines.size() >= 8 && isNumber(1) && isNumber(2) && isNumber(3) && !isNumber(4))
  {
    parsed.registerDat = ParseMatrix(lines, 4);
  }
  else if (StartsWith(lines[0], "Transform"))
  {
    parsed.records = ParseItkText(lines);
  }
  else if (KeyAndValue(lines[0], '=').first == "type")
  {
    parsed.lta = ParseLta(lines);
    // nitransforms writes the matrix as FreeSurfer does, but names the two volumes the other way round.
    if (comments.find("created by NiTransforms") != std::string::npos)
    {
      std::swap(parsed.lta->source, parsed.lta->destination);
    }
  }
  else if (lines[0].find_first_of("[+-.0123456789") != 0)
  {
    Fail("it is not a transform file: ",
         Quoted(lines[0]),
         " starts neither ITK's text, nor a matrix, nor an LTA or register.dat");
  }
  else
  {
    parsed.maker = MakerIn(comments);
    parsed.commented = !comments.empty();
    parsed.rows = RowsIn(lines, parsed.maker == Convention::World); // MRtrix writes .csv too
    if (parsed.rows[0].size() == 12 && AreAfniParameters(parsed.rows[0], comments))
    {
      Fail("it holds AFNI's parameters, not its matrices; give the .aff12.1D file from -1Dmatrix_save");
    }
  }
  return parsed;
}
} // namespace dii::detail
