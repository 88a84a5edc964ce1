// ITK's own readers of text and .mat transforms skip what they cannot parse and do not count parameters,
// so a damaged file would give a wrong transform without a word.

#include "io/transform_parsers.h"

#include "io/image_formats.h"

#include <charconv>
#include <cmath>

namespace dii::detail
{
namespace
{
using Lines = std::vector<std::string>;

bool
StartsWith(const std::string & text, const std::string & start)
{
  return text.rfind(start, 0) == 0;
}

std::string
Trimmed(const std::string & text)
{
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

/** A part of the file, fit to be shown on a terminal. */
std::string
Quoted(std::string text)
{
  text.resize(std::min<std::size_t>(text.size(), 40));
  std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + text + "'";
}

/** The lines that are neither blank nor comments. */
Lines
DecodeText(const std::string & bytes)
{
  std::string text = bytes.substr(StartsWith(bytes, "\xef\xbb\xbf") ? 3 : 0);
  if (const bool bigEndian = StartsWith(bytes, "\xfe\xff"); bigEndian || StartsWith(bytes, "\xff\xfe"))
  {
    text.clear();
    for (std::size_t i = 2; i + 1 < bytes.size(); i += 2)
    {
      const auto unit = Decode<std::uint16_t>(&bytes[i], bigEndian);
      text += unit < 128 ? static_cast<char>(unit) : '?';
    }
  }
  std::replace(text.begin(), text.end(), '\r', '\n');
  Lines              lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);)
  {
    if (line = Trimmed(line.substr(0, line.find('#'))); !line.empty())
    {
      lines.push_back(line);
    }
  }
  return lines;
}

std::vector<double>
Numbers(const std::string & text)
{
  std::vector<double> numbers;
  std::istringstream  stream(text);
  for (std::string word; stream >> word;)
  {
    const char * end = word.data() + word.size();
    const auto   parsed = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), end, numbers.emplace_back());
    if (parsed.ec != std::errc() || parsed.ptr != end || !std::isfinite(numbers.back()))
    {
      Fail(Quoted(word), " is not a finite number");
    }
  }
  return numbers;
}

std::vector<double>
Numbers(const std::string & text, std::size_t count)
{
  std::vector<double> numbers = Numbers(text);
  if (numbers.size() != count)
  {
    Fail("the line ", Quoted(text), " has ", numbers.size(), " numbers, not ", count);
  }
  return numbers;
}

std::pair<std::string, std::string>
KeyAndValue(const std::string & line, char separator)
{
  const std::size_t at = line.find(separator);
  return { Trimmed(line.substr(0, at)), at == std::string::npos ? "" : Trimmed(line.substr(at + 1)) };
}

Affine
Matrix(const Lines & lines, std::size_t first)
{
  if (lines.size() < first + 4)
  {
    Fail("the file ends before the four rows of its matrix do");
  }
  Affine affine;
  for (std::size_t i = 0; i < 3; ++i)
  {
    const std::vector<double> row = Numbers(lines[first + i], 4);
    affine.matrix[i] = { row[0], row[1], row[2] };
    affine.offset[i] = row[3];
  }
  const std::vector<double> last = Numbers(lines[first + 3], 4);
  if (std::abs(last[0]) + std::abs(last[1]) + std::abs(last[2]) + std::abs(last[3] - 1) > 1e-4)
  {
    Fail("the last row of the matrix is not 0 0 0 1");
  }
  return affine;
}

std::vector<TransformRecord>
ParseItkText(const Lines & lines)
{
  std::vector<TransformRecord> records;
  for (const std::string & line : lines)
  {
    const auto [key, value] = KeyAndValue(line, ':');
    if (key == "Transform")
    {
      records.push_back({ value, {}, {} });
    }
    else if ((key == "Parameters" || key == "FixedParameters") && !records.empty())
    {
      (key == "Parameters" ? records.back().parameters : records.back().fixedParameters) = Numbers(value);
    }
    else
    {
      Fail("the line ", Quoted(line), " does not belong in an ITK transform file");
    }
  }
  return records;
}

/** MATLAB version 4: for each transform, its parameters under its type's name, and then "fixed". */
std::vector<TransformRecord>
ParseItkMat(const std::string & bytes)
{
  constexpr std::size_t        headerBytes = 20;
  std::vector<TransformRecord> records;
  for (std::size_t at = 0, variable = 0; at < bytes.size(); ++variable)
  {
    if (bytes.size() - at < headerBytes)
    {
      Fail("the file is truncated");
    }
    const bool bigEndian = Decode<std::uint32_t>(&bytes[at], false) > 9999;
    const auto field = [&](std::size_t i) -> std::uint64_t {
      return Decode<std::uint32_t>(&bytes[at + 4 * i], bigEndian);
    };
    if ((field(0) % 100 != 0 && field(0) % 100 != 10) || field(2) != 1 || field(3) != 0 || field(4) == 0)
    {
      Fail("it is not a transform file: neither ITK's text or .mat, nor an FSL matrix, nor an LTA");
    }
    const std::size_t   width = field(0) % 100 == 0 ? 8 : 4;
    const std::uint64_t count = field(1);
    const std::uint64_t nameBytes = field(4);
    at += headerBytes;
    if (nameBytes + count * width > bytes.size() - at)
    {
      Fail("the file is truncated");
    }
    if (variable % 2 == 0)
    {
      records.push_back({ bytes.substr(at, nameBytes - 1), {}, {} });
    }
    at += nameBytes;
    std::vector<double> & values = variable % 2 == 0 ? records.back().parameters : records.back().fixedParameters;
    for (; values.size() < count; at += width)
    {
      values.push_back(width == 8 ? Decode<double>(&bytes[at], bigEndian) : Decode<float>(&bytes[at], bigEndian));
      if (!std::isfinite(values.back()))
      {
        Fail("a parameter is not a finite number");
      }
    }
  }
  return records;
}

std::optional<Grid>
LtaVolume(const Lines & lines, const std::string & title)
{
  std::map<std::string, std::string> fields;
  auto                               line = std::find(lines.begin(), lines.end(), title);
  while (line != lines.end() && ++line != lines.end() && line->find('=') != std::string::npos)
  {
    fields.insert(KeyAndValue(*line, '='));
  }
  if (fields["valid"] != "1")
  {
    return std::nullopt;
  }
  const auto triple = [&](const char * key) {
    if (fields.count(key) == 0)
    {
      Fail("the ", title, " has no ", key);
    }
    const std::vector<double> numbers = Numbers(fields[key], 3);
    return Point{ numbers[0], numbers[1], numbers[2] };
  };
  Size size{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double length = triple("volume")[axis];
    if (length < 1 || length > 1e6)
    {
      Fail("the ", title, " has an axis of size ", length);
    }
    size[axis] = static_cast<Index>(length);
  }
  return FreeSurferGrid(size, triple("voxelsize"), { triple("xras"), triple("yras"), triple("zras") }, triple("cras"));
}

Lta
ParseLta(const Lines & lines)
{
  std::map<std::string, std::string> fields;
  std::size_t                        at = 0;
  for (; at < lines.size() && lines[at].find('=') != std::string::npos; ++at)
  {
    fields.insert(KeyAndValue(lines[at], '='));
  }
  if (fields["nxforms"] != "1")
  {
    Fail("an LTA must hold one transform, but nxforms is ", Quoted(fields["nxforms"]));
  }
  Lta lta{ Matrix(lines, at + 1), LtaVolume(lines, "src volume info"), LtaVolume(lines, "dst volume info") };
  if (fields["type"] == "1")
  {
    lta.sourceToDestination = FlipRasLps() * lta.sourceToDestination * FlipRasLps();
  }
  else if (fields["type"] != "0")
  {
    Fail("the LTA type is ", Quoted(fields["type"]), ", not 0 (voxel to voxel) or 1 (RAS to RAS)");
  }
  else if (!lta.source || !lta.destination)
  {
    Fail("a voxel-to-voxel LTA needs valid src and dst volume info");
  }
  else
  {
    lta.sourceToDestination = lta.destination->toWorld * lta.sourceToDestination * lta.source->ToIndex();
  }
  return lta;
}
} // namespace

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
    parsed.fsl = Matrix(lines, 0);
  }
  return parsed;
}
} // namespace dii::detail
