// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_cholesky_h
#define dii_kernels_cholesky_h

// Symmetric positive definite systems of a few hundred unknowns.

#include "dii/base/memory.h"
#include "dii/kernels/dense.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace dii::detail
{
/** Stored row by row. Its size is a whole number of strips, and its values start unset. */
template <typename T>
struct SquareMatrix
{
  explicit SquareMatrix(Index rows = 0)
    : size(rows)
    , values(rows * rows)
  {}

  T *
  operator[](Index row)
  {
    return &values[row * size];
  }

  const T *
  operator[](Index row) const
  {
    return &values[row * size];
  }

  Index    size;
  Array<T> values;
};

inline Index
RoundedUp(Index count, Index multiple)
{
  return (count + multiple - 1) / multiple * multiple;
}

/** The square of a matrix in which a panel meets the diagonal. */
template <typename T>
using Corner = std::array<T, StripColumns * StripColumns>;

/** That of the panel from row `i`, with the reciprocals of its diagonal. */
template <typename T>
Corner<T>
CornerOf(const SquareMatrix<T> & factor, Index i)
{
  Corner<T> corner{};
  for (Index r = 0; r < StripColumns; ++r)
  {
    std::copy_n(factor[i + r] + i, StripColumns, &corner[r * StripColumns]);
    corner[r * StripColumns + r] = 1 / factor[i + r][i + r];
  }
  return corner;
}

/** Turns the upper triangle of a positive definite matrix into U, where U' U is the matrix. What it leaves to the left
 * of the diagonal means nothing. */
template <typename T>
void
Factorise(SquareMatrix<T> & matrix)
{
  const DenseFunctions<T> & kernels = DenseIn<T>();
  const Index               n = matrix.size;
  for (Index i = 0; i < n; i += StripColumns)
  {
    kernels.addProducts(-1, { matrix[0] + i, n }, { matrix[0] + i, n }, i, matrix[i] + i, n, n - i);
    Corner<T> corner{};
    for (Index r = 0; r < StripColumns; ++r)
    {
      std::array<T, StripColumns> row{};
      std::copy_n(matrix[i + r] + i, StripColumns, row.begin());
      for (Index k = 0; k < r; ++k)
      {
        const T * above = &corner[k * StripColumns];
        std::transform(row.begin(), row.end(), above, row.begin(), [u = above[r]](T sum, T v) { return sum - u * v; });
      }
      const T over = 1 / std::sqrt(row[r]);
      std::transform(row.begin(), row.end(), &corner[r * StripColumns], [over](T sum) { return sum * over; });
      corner[r * StripColumns + r] = over;
    }
    kernels.substitutePanel(corner.data(), matrix[i] + i, n, n - i);
  }
}

/** Of U. */
template <typename T>
double
LogDeterminant(const SquareMatrix<T> & factor)
{
  double sum = 0;
  for (Index i = 0; i < factor.size; i += StripColumns)
  {
    double product = 1;
    for (Index r = i; r < i + StripColumns; ++r)
    {
      product *= factor[r][r];
    }
    sum += std::log(product);
  }
  return sum;
}

/** Turns U into the lower triangle of the inverse of U' U. */
template <typename T>
void
InvertFactor(SquareMatrix<T> & matrix)
{
  // First work = inverse of U', which is lower triangular, so a group of strips has nothing above its first column.
  constexpr Index           group = 3 * StripColumns;
  const DenseFunctions<T> & kernels = DenseIn<T>();
  const Index               n = matrix.size;
  SquareMatrix<T>           work(n);
  for (Index i = 0; i < n; i += StripColumns)
  {
    const Index columns = i + StripColumns;
    for (Index r = i; r < i + StripColumns; ++r)
    {
      std::fill_n(work[r], std::min(RoundedUp(columns, group), n), T{ 0 });
      work[r][r] = 1;
    }
    for (Index j = 0; j < i; j += group)
    {
      kernels.addProducts(
        -1, { matrix[j] + i, n }, { work[j] + j, n }, i - j, work[i] + j, n, std::min(group, columns - j));
    }
    kernels.substitutePanel(CornerOf(matrix, i).data(), work[i], n, columns);
  }

  // The inverse is work' work.
  for (Index i = 0; i < n; i += StripColumns)
  {
    const Index columns = i + StripColumns;
    for (Index r = i; r < i + StripColumns; ++r)
    {
      std::fill_n(matrix[r], columns, T{ 0 });
    }
    kernels.addProducts(1, { work[i] + i, n }, { work[i], n }, n - i, matrix[i], n, columns);
  }
}

/** Copies the lower triangle to the upper. */
template <typename T>
void
Symmetrise(SquareMatrix<T> & matrix)
{
  for (Index i = 0; i < matrix.size; ++i)
  {
    for (Index j = 0; j < i; ++j)
    {
      matrix[j][i] = matrix[i][j];
    }
  }
}

/** Solves U' X = rows in place. They are as many as the factor's, and have a whole number of strips of `columns`. */
template <typename T>
void
SolveTransposed(const SquareMatrix<T> & factor, T * rows, Index columns)
{
  const DenseFunctions<T> & kernels = DenseIn<T>();
  const Index               n = factor.size;
  for (Index i = 0; i < n; i += StripColumns)
  {
    kernels.addProducts(-1, { factor[0] + i, n }, { rows, columns }, i, rows + i * columns, columns, columns);
    kernels.substitutePanel(CornerOf(factor, i).data(), rows + i * columns, columns, columns);
  }
}

/** U in half the memory, as squares of a strip's width, with the reciprocals of its diagonal. */
template <typename T>
class PackedFactor
{
public:
  PackedFactor() = default;

  explicit PackedFactor(const SquareMatrix<T> & factor)
    : m_Size(factor.size)
    , m_Values(PackedSquare(0, m_Size))
  {
    for (Index j = 0; j < m_Size; j += StripColumns)
    {
      T *       to = &m_Values[PackedSquare(0, j)];
      const T * from = factor[0] + j;
      for (Index i = 0; i < j; ++i, from += factor.size, to += StripColumns)
      {
        std::memcpy(to, from, StripColumns * sizeof(T));
      }
      std::copy_n(CornerOf(factor, j).begin(), StripColumns * StripColumns, to);
    }
  }

  std::size_t
  Bytes() const
  {
    return m_Values.size() * sizeof(T);
  }

  /** Solves U' X = strip in place. */
  void
  SolveTransposed(T * strip) const
  {
    DenseIn<T>().solveForwards(m_Values.data(), m_Size, strip);
  }

  /** Solves U' U X = strip in place. */
  void
  Solve(T * strip) const
  {
    SolveTransposed(strip);
    DenseIn<T>().solveBackwards(m_Values.data(), m_Size, strip);
  }

private:
  Index    m_Size = 0;
  Array<T> m_Values;
};
} // namespace dii::detail

#endif
