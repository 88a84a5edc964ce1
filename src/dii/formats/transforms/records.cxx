// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/conventions.h"

#include "dii/image/inversion.h"
#include "dii/image/warps.h"

namespace dii::detail
{
namespace
{
bool
Contains(const std::string & text, const char * part)
{
  return text.find(part) != std::string::npos;
}

void
RequireCount(const TransformRecord & record, const char * what, std::size_t given, double needed)
{
  if (static_cast<double>(given) != needed)
  {
    Fail("the ", record.type, " has ", given, what, ", but needs ", needed);
  }
}

/** The matrix row by row, then the translation. It turns about the centre in the fixed parameters. */
Affine
FromMatrixAndOffset(const TransformRecord & record, std::size_t n)
{
  Affine affine;
  Point  centre{};
  for (std::size_t i = 0; i < n; ++i)
  {
    std::copy_n(&record.parameters[i * n], n, affine.matrix[i].begin());
    centre[i] = record.fixedParameters[i];
    affine.offset[i] = record.parameters[n * n + i] + centre[i];
  }
  return affine * Translation(Difference({}, centre));
}

/** The fixed parameters are the size, the origin, the spacing and the direction. */
Grid
GridOf(const TransformRecord & record, std::size_t n, double leastSize)
{
  const std::vector<double> & fixed = record.fixedParameters;
  RequireCount(record, " fixed parameters", fixed.size(), static_cast<double>(n * (n + 3)));
  auto needed = static_cast<double>(n);
  for (std::size_t i = 0; i < n; ++i)
  {
    if (fixed[i] < leastSize || fixed[i] != std::floor(fixed[i]))
    {
      Fail("the ", record.type, " has a grid of size ", fixed[i]);
    }
    needed *= fixed[i];
  }
  RequireCount(record, " parameters", record.parameters.size(), needed);
  Grid grid;
  for (std::size_t i = 0; i < n; ++i)
  {
    grid.size[i] = static_cast<Index>(fixed[i]);
    grid.toWorld.offset[i] = fixed[n + i];
    for (std::size_t j = 0; j < n; ++j)
    {
      grid.toWorld.matrix[i][j] = fixed[3 * n + i * n + j] * fixed[2 * n + j];
    }
  }
  return grid;
}

Mapping
FromGrid(TransformRecord record, int dimension, bool spline)
{
  const Grid        grid = GridOf(record, dimension, spline ? 4 : 1);
  const auto        values = std::make_shared<std::vector<double>>(std::move(record.parameters));
  std::vector<View> views(dimension);
  for (int i = 0; i < dimension; ++i)
  {
    views[i] = spline ? DenseView(values->data() + i * Count(grid.size), grid.size)
                      : DenseView(values->data(), grid.size, dimension, i);
  }
  const Transform warp = spline ? BSplineTransform(views, grid) : DisplacementTransform(views, grid);
  return { Transform([values, warp](const Point & x) { return warp(x); }), grid, dimension };
}

/** Matrices, fields and cubic B-splines are built here, so that any front end has them at full speed. */
Mapping
Build(TransformRecord record, TransformSource & source)
{
  std::string & type = record.type;
  type.erase(
    std::min(type.find_first_not_of("_0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"), type.size()));
  if (const std::size_t at = type.find("_float_"); at != std::string::npos)
  {
    type.replace(at, 7, "_double_");
  }
  const std::string name = type.substr(0, type.find('_'));
  const int         dimension = type == name + "_double_3_3" ? 3 : (type == name + "_double_2_2" ? 2 : 0);
  const auto        refuse = [&] {
    Fail("the transform type '",
         type,
         "' is not supported; convert it to a 2D or 3D displacement field, with ANTs or in Slicer's Transforms module");
  };
  if (dimension == 0 || Contains(name, "Kernel") || Contains(name, "Velocity") || Contains(name, "Composite"))
  {
    refuse();
  }
  if (const auto finite = [](double value) { return std::isfinite(value); };
      !std::all_of(record.parameters.begin(), record.parameters.end(), finite) ||
      !std::all_of(record.fixedParameters.begin(), record.fixedParameters.end(), finite))
  {
    Fail("a parameter is not a finite number");
  }
  if (Contains(name, "DisplacementField") || StartsWith(name, "BSpline"))
  {
    return FromGrid(std::move(record), dimension, !Contains(name, "DisplacementField"));
  }
  if (name == "Euler3DTransform" && record.fixedParameters.size() == 3)
  {
    record.fixedParameters.push_back(0); // older files do not state the order of rotations
  }
  const auto n = static_cast<std::size_t>(dimension);
  const bool matrix = name == "AffineTransform" || name == "MatrixOffsetTransformBase";
  const auto counts = matrix ? std::pair(n * (n + 1), n) : source.CountsOf(type);
  if (!counts)
  {
    refuse();
  }
  RequireCount(record, " fixed parameters", record.fixedParameters.size(), static_cast<double>(counts->second));
  RequireCount(record, " parameters", record.parameters.size(), static_cast<double>(counts->first));
  return { matrix ? FromMatrixAndOffset(record, n) : source.ByItk(record), {}, dimension };
}
} // namespace

std::vector<Mapping>
FromRecords(std::vector<TransformRecord> records,
            TransformSource &            source,
            const Settings &             settings,
            Reporter &                   reporter)
{
  const bool composite = !records.empty() && StartsWith(records[0].type, "Composite");
  // ITK 3 and Slicer write a B-spline's bulk transform after it, and the two displacements add up.
  const bool           bulk = records.size() == 2 && Contains(records[0].type, "BSplineDeformable");
  std::vector<Mapping> mappings;
  for (std::size_t i = composite ? 1 : 0; i < (bulk ? 1 : records.size()); ++i)
  {
    const bool inverse = StartsWith(records[i].type, "Inverse"); // Slicer's mark
    records[i].type.erase(0, inverse ? 7 : 0);
    Mapping mapping = Build(std::move(records[i]), source);
    if (bulk)
    {
      mapping.transform = Transform([spline = mapping.transform, linear = Build(records[1], source).transform](
                                      const Point & x) { return Difference(linear(x), Difference(x, spline(x))); });
    }
    mapping.transform = inverse ? Inverted(mapping.transform, mapping.extent, settings, reporter) : mapping.transform;
    mappings.push_back(mapping);
  }
  if (mappings.empty())
  {
    Fail("the file holds no transform");
  }
  for (; composite && mappings.size() > 1; mappings.pop_back()) // ITK applies the last one first
  {
    const Mapping & first = mappings.back();
    Mapping &       next = mappings[mappings.size() - 2];
    next.extent = first.transform.AsAffine()
                    ? Grid{ next.extent.size, Inverted(*first.transform.AsAffine()) * next.extent.toWorld }
                    : first.extent;
    next.transform = first.transform.Then(next.transform);
  }
  return mappings;
}
} // namespace dii::detail
