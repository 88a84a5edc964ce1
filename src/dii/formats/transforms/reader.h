// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_transforms_reader_h
#define dii_formats_transforms_reader_h

#include "dii/formats/transforms/conventions.h"

namespace dii::detail
{
/** A transform takes points of the fixed image to the moving one, as in ITK and ANTs. */
struct ChainEnds
{
  Frame fixed;
  Frame moving;
  /** The image between two transforms, for the conventions that need one. */
  std::optional<Frame> intermediate;
};

/** Reads the transform files of every tool. */
class TransformReader
{
public:
  /** The settings give the conventions of files that do not show theirs, and say whether to trust the files. */
  TransformReader(TransformSource & source, Settings settings, Reporter & reporter)
    : m_Source(source)
    , m_Settings(std::move(settings))
    , m_Reporter(reporter)
  {}

  /** Each item is a file, or `[file,1]` for its inverse. Points go through the first item first, which is the order
   * of antsApplyTransforms. */
  Transform
  Chain(const std::vector<std::string> & items, const ChainEnds & ends) const;

  /** The item at `place` in a chain of `length`. */
  Transform
  Link(const std::string & item, std::size_t place, std::size_t length, const ChainEnds & ends) const;

  /** For each volume, from the space of the series to its own. */
  std::vector<Affine>
  Motion(const std::string & path, const Frame & image, Index volumes) const;

  /** The motion that SPM has recorded beside a series, if it has. */
  std::vector<Affine>
  MotionBeside(const std::string & imagePath, const Frame & image, Index volumes) const;

private:
  ParsedTransform
  Parse(const std::string & path) const;

  Mapping
  FromMatrix(const std::string &          path,
             const ParsedTransform &      parsed,
             const std::optional<Frame> & fixed,
             const std::optional<Frame> & moving,
             bool                         inverse) const;

  std::vector<Affine>
  FromSpmMat(const std::string & path, const Grid & image) const;

  std::vector<Affine>
  FromMotionFile(const std::string & path, const Frame & image) const;

  TransformSource & m_Source;
  Settings          m_Settings;
  Reporter &        m_Reporter;
};

/** The file that an item of a chain names. */
std::string
FileOfItem(const std::string & item);

/** Throws if a 2D transform meets a 3D image. */
void
RequireDimension(int dimension, const Grid & image);

/** For a transform of ITK's, in a chain of `length`. ANTs may have found it with an image in another place than we give
 * it. */
void
CheckQforms(const ChainEnds & ends, std::size_t length, const Settings & settings, Reporter & reporter);

/** The most that is read of a file of text or MATLAB's. */
constexpr std::size_t LargestParsedFile = 256 << 20;
} // namespace dii::detail

#endif
