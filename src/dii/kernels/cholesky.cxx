// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/cholesky.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
double
Factorise(SquareMatrix & matrix)
{
  const DenseKernels & kernels = ChooseDenseKernels();
  const Index          n = matrix.size;
  double               logDeterminant = 0;
  for (Index i = 0; i < n; i += PanelRows)
  {
    // The strip may start left of the diagonal. What it writes there is never used.
    const Index strip = i / StripColumns * StripColumns;
    kernels.subtractProducts({ matrix[0] + i, n }, { matrix[0] + strip, n }, i, matrix[i] + strip, n, n - strip);
    double product = 1;
    for (Index r = i; r < i + PanelRows; ++r)
    {
      for (Index j = r; j < i + PanelRows; ++j)
      {
        double sum = matrix[r][j];
        for (Index k = i; k < r; ++k)
        {
          sum -= matrix[k][r] * matrix[k][j];
        }
        matrix[r][j] = j == r ? std::sqrt(sum) : sum / matrix[r][r];
      }
      product *= matrix[r][r];
    }
    logDeterminant += std::log(product);
    kernels.substitutePanel({ matrix[i] + i, n }, matrix[i] + i + PanelRows, n, n - i - PanelRows);
  }
  return logDeterminant;
}

void
InvertFactor(SquareMatrix & matrix, SquareMatrix & work)
{
  // First work = inverse of U', which is lower triangular, so a strip has nothing above its first column.
  const DenseKernels & kernels = ChooseDenseKernels();
  const Index          n = matrix.size;
  for (Index i = 0; i < n; i += PanelRows)
  {
    const Index columns = RoundedUp(i + PanelRows, StripColumns);
    for (Index r = i; r < i + PanelRows; ++r)
    {
      std::fill_n(work[r], columns, 0.0);
      work[r][r] = 1;
    }
    for (Index j = 0; j < i; j += StripColumns)
    {
      kernels.subtractProducts({ matrix[j] + i, n }, { work[j] + j, n }, i - j, work[i] + j, n, StripColumns);
    }
    kernels.substitutePanel({ matrix[i] + i, n }, work[i], n, columns);
  }

  // The inverse is work' work. The kernel subtracts, so the lower triangle comes out negated.
  for (Index i = 0; i < n; i += PanelRows)
  {
    const Index columns = RoundedUp(i + PanelRows, StripColumns);
    for (Index r = i; r < i + PanelRows; ++r)
    {
      std::fill_n(matrix[r], columns, 0.0);
    }
    kernels.subtractProducts({ work[i] + i, n }, { work[i], n }, n - i, matrix[i], n, columns);
  }
  for (Index i = 0; i < n; ++i)
  {
    for (Index j = 0; j <= i; ++j)
    {
      matrix[j][i] = matrix[i][j] = -matrix[i][j];
    }
  }
}

void
SolveTransposed(const SquareMatrix & factor, double * rows, Index columns)
{
  const DenseKernels & kernels = ChooseDenseKernels();
  const Index          n = factor.size;
  for (Index i = 0; i < n; i += PanelRows)
  {
    kernels.subtractProducts({ factor[0] + i, n }, { rows, columns }, i, rows + i * columns, columns, columns);
    kernels.substitutePanel({ factor[i] + i, n }, rows + i * columns, columns, columns);
  }
}

std::vector<float>
PackFactor(const SquareMatrix & factor)
{
  const Index        n = factor.size;
  std::vector<float> packed(n * (n + PanelRows) / 2);
  float *            to = packed.data();
  for (Index i = 0; i < n; i += PanelRows)
  {
    float * diagonal = to;
    for (Index j = i; j < n; j += PanelRows)
    {
      for (Index r = 0; r < PanelRows; ++r)
      {
        to = std::transform(
          factor[i + r] + j, factor[i + r] + j + PanelRows, to, [](double value) { return static_cast<float>(value); });
      }
    }
    for (Index r = 0; r < PanelRows; ++r)
    {
      diagonal[r * PanelRows + r] = static_cast<float>(1 / factor[i + r][i + r]);
    }
  }
  return packed;
}
} // namespace dii::detail
