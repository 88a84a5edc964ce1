// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_memory_h
#define dii_base_memory_h

#include <cstddef>
#include <new>
#include <string>
#include <utility>
#include <vector>

namespace dii::detail
{
/** Asks for huge pages under memory not yet touched. Faulting in small pages can cost more than the
 * resampling that fills them. Does nothing where the system has no such request. */
void
AdviseHugePages(void * data, std::size_t bytes);

void *
AllocateArray(std::size_t bytes);

void
FreeArray(void * data, std::size_t bytes) noexcept;

/** Throws if `bytes` exceeds the machine's memory or a limit set on the process. */
void
RequireMemory(double bytes, const std::string & what);

/** Aligned for any vector instruction, on huge pages when large, and not zeroed unless asked. */
template <typename T>
struct ArrayAllocator
{
  using value_type = T;

  ArrayAllocator() = default;

  template <typename U>
  ArrayAllocator(const ArrayAllocator<U> &) noexcept
  {}

  T *
  allocate(std::size_t count)
  {
    return static_cast<T *>(AllocateArray(count * sizeof(T)));
  }

  void
  deallocate(T * data, std::size_t count) noexcept
  {
    FreeArray(data, count * sizeof(T));
  }

  template <typename U>
  void
  construct(U * at) noexcept
  {
    ::new (static_cast<void *>(at)) U;
  }

  bool
  operator==(const ArrayAllocator &) const
  {
    return true;
  }

  bool
  operator!=(const ArrayAllocator &) const
  {
    return false;
  }
};

/** The fast path loads up to 16 floats at a time, so the arrays that it reads are this much longer than their values.
 */
constexpr std::ptrdiff_t Overread = 16;

template <typename T>
using Array = std::vector<T, ArrayAllocator<T>>;
} // namespace dii::detail

#endif
