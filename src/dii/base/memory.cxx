// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/memory.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <fstream>

#ifdef _WIN32
#  ifndef NOMINMAX
#    define NOMINMAX
#  endif
#  include <windows.h>
#else
#  include <sys/mman.h>
#  include <sys/resource.h>
#  include <unistd.h>
#endif

namespace dii::detail
{
namespace
{
constexpr std::size_t      HugePage = std::size_t{ 2 } << 20;
constexpr std::align_val_t CacheLine{ 64 };

bool
IsLarge(std::size_t bytes)
{
  return bytes >= HugePage / 2;
}

double
MemoryLimit()
{
#ifdef _WIN32
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof(status);
  return GlobalMemoryStatusEx(&status) != 0 ? static_cast<double>(status.ullTotalPhys) : INFINITY;
#else
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : { RLIMIT_AS, RLIMIT_DATA })
  {
    if (rlimit cap{}; getrlimit(resource, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY)
    {
      limit = std::min(limit, static_cast<double>(cap.rlim_cur));
    }
  }
  for (const char * path : { "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes" })
  {
    if (double cap = 0; std::ifstream(path) >> cap)
    {
      limit = std::min(limit, cap);
    }
  }
  return limit;
#endif
}
} // namespace

void
AdviseHugePages([[maybe_unused]] void * data, [[maybe_unused]] std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
  const std::size_t skip = (HugePage - reinterpret_cast<std::uintptr_t>(data) % HugePage) % HugePage;
  if (bytes >= skip + HugePage)
  {
    madvise(static_cast<char *>(data) + skip, (bytes - skip) / HugePage * HugePage, MADV_HUGEPAGE);
  }
#endif
}

void *
AllocateArray(std::size_t bytes)
{
  if (!IsLarge(bytes))
  {
    return ::operator new(bytes, CacheLine);
  }
  // An allocator seldom reuses blocks that it had to align this far, so the heap of a series would grow and grow. The
  // array is aligned here instead, and the address of its block lies just before it.
  const std::size_t whole = std::max(bytes, HugePage);
  char *            block = static_cast<char *>(::operator new(whole + HugePage));
  char *            data = block + HugePage - reinterpret_cast<std::uintptr_t>(block) % HugePage;
  std::memcpy(data - sizeof(block), static_cast<const void *>(&block), sizeof(block));
  AdviseHugePages(data, whole);
  return data;
}

void
FreeArray(void * data, std::size_t bytes) noexcept
{
  if (!IsLarge(bytes))
  {
    ::operator delete(data, CacheLine);
    return;
  }
  char * block = nullptr;
  std::memcpy(static_cast<void *>(&block), static_cast<char *>(data) - sizeof(block), sizeof(block));
  ::operator delete(block);
}

void
RequireMemory(double bytes, const std::string & what)
{
  const auto gigabytes = [](double count) { return std::round(count / 1e8) / 10; };
  if (const double limit = MemoryLimit(); !(bytes <= limit))
  {
    Fail(
      what, " does not fit in memory: it needs ", gigabytes(bytes), " GB, and the limit is ", gigabytes(limit), " GB");
  }
}
} // namespace dii::detail
