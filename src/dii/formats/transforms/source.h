// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_transforms_source_h
#define dii_formats_transforms_source_h

// ITK's own readers of text and .mat transforms skip what they cannot parse and do not count parameters,
// so a damaged file would give a wrong transform without a word.

#include "dii/base/reporter.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"
#include "dii/formats/transforms/text.h"

#include <memory>

namespace dii::detail
{
/** One transform as ITK stores it. */
struct TransformRecord
{
  std::string         type;
  std::vector<double> parameters;
  std::vector<double> fixedParameters;
};

std::vector<TransformRecord>
ParseItkText(const Lines & lines);

/** MATLAB version 4: for each transform, its parameters under its type's name, and then "fixed". */
std::vector<TransformRecord>
ParseItkMat(const std::string & bytes);

/** An image's grid, and the voxel size that its header states. FSL and FreeSurfer go by that. */
struct Frame
{
  Frame(const Grid & imageGrid = {}, const std::optional<Point> & stated = {}, bool byQform = false)
    : grid(imageGrid)
    , voxelSize(stated.value_or(grid.Spacing()))
    , itkDiffers(byQform)
  {}

  Grid  grid;
  Point voxelSize;
  bool  itkDiffers; /**< whether it is NIfTI, and ITK goes by a qform that puts it elsewhere */
};

/** An image that was given as a transform. */
struct FieldImage
{
  Frame                       frame;
  std::vector<View>           components;
  std::shared_ptr<const void> owner; /**< of the voxels */
  /** These are NIfTI's. */
  bool        onFourthAxis = false;
  int         intent = 0;
  double      intentParameter = 0;
  std::string intentName;
  std::string description;
};

/** The libraries that a front end lends to the readers of transforms. It decides nothing about their meaning. */
class TransformSource
{
public:
  virtual ~TransformSource() = default;

  /** As ReadBytes. */
  virtual std::string
  Bytes(const std::string & path, std::size_t most) = 0;

  /** Empty if the name is not that of an image. */
  virtual std::optional<FieldImage>
  Field(const std::string & path) = 0;

  /** Empty if the file is not laid out as ITK's are. */
  virtual std::vector<TransformRecord>
  Hdf5(const std::string & path) = 0;

  /** Of zlib data; empty if that is corrupt. */
  virtual std::string
  Inflated(const std::string & bytes) = 0;

  /** How many parameters and fixed parameters one of ITK's types has. Empty if ITK does not know it. */
  virtual std::optional<std::pair<std::size_t, std::size_t>>
  CountsOf(const std::string & type) = 0;

  /** ITK's own transform, from a record that has been checked. */
  virtual Transform
  ByItk(const TransformRecord & record) = 0;
};
} // namespace dii::detail

#endif
