// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/output_file.h"

#include "dii/base/error.h"

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <random>
#include <set>
#include <utility>

namespace dii::detail
{
namespace
{
namespace fs = std::filesystem;

/** For the signal handler, which can neither lock nor allocate. */
std::array<std::atomic<const char *>, 16> partialFiles{};
std::set<fs::path>                        openTargets;

void
RemovePartialFiles(int signal)
{
  for (const auto & path : partialFiles)
  {
    if (const char * name = path.load())
    {
      std::remove(name); // NOLINT(bugprone-signal-handler): it is unlink
    }
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void
Replace(const char * before, const char * after)
{
  for (auto & slot : partialFiles)
  {
    if (const char * expected = before; slot.compare_exchange_strong(expected, after))
    {
      return;
    }
  }
}

void
CatchSignals()
{
  std::signal(SIGINT, RemovePartialFiles);
  std::signal(SIGTERM, RemovePartialFiles);
  std::signal(SIGABRT, RemovePartialFiles);
  std::signal(SIGSEGV, RemovePartialFiles);
#ifdef SIGHUP
  if (std::signal(SIGHUP, RemovePartialFiles) == SIG_IGN)
  {
    std::signal(SIGHUP, SIG_IGN); // under nohup
  }
  // These then come back as errors from write.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
#endif
}

fs::path
Normal(const std::string & path)
{
  return fs::absolute(path).lexically_normal();
}
} // namespace

OutputFile::OutputFile(std::string target, bool overwrite)
  : m_Target(std::move(target))
  , m_Overwrite(overwrite)
{
  CheckTarget();
  if (openTargets.count(Normal(m_Target)) != 0)
  {
    Fail("'", m_Target, "' is named for two outputs");
  }
  CatchSignals();
  m_Partial = (fs::path(m_Target).parent_path() / Text(".partial-", std::hex, std::random_device()())).string();
  Replace(nullptr, m_Partial.c_str());
  m_File = std::fopen(m_Partial.c_str(), "wbx");
  if (!m_File)
  {
    Replace(m_Partial.c_str(), nullptr);
    FailWriting();
  }
  openTargets.insert(Normal(m_Target));
}

OutputFile::~OutputFile()
{
  if (m_File)
  {
    std::fclose(m_File);
  }
  std::remove(m_Partial.c_str());
  Replace(m_Partial.c_str(), nullptr);
  openTargets.erase(Normal(m_Target));
}

void
OutputFile::CheckTarget() const
{
  std::error_code       ignored;
  const fs::file_status status = fs::status(m_Target, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status))
  {
    Fail("cannot write '", m_Target, "': it is not a regular file");
  }
  if (fs::exists(status) && !m_Overwrite)
  {
    Fail("'", m_Target, "' exists already; use --force to replace it");
  }
}

void
OutputFile::FailWriting() const
{
  Fail("cannot write '", m_Target, "': ", std::strerror(errno));
}

void
OutputFile::Write(std::string_view bytes)
{
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), m_File) != bytes.size())
  {
    FailWriting();
  }
}

void
OutputFile::Close()
{
  if (m_File && std::fclose(std::exchange(m_File, nullptr)) != 0)
  {
    FailWriting();
  }
}

void
OutputFile::Commit()
{
  Close();
  CheckTarget();
  std::error_code error;
  fs::rename(m_Partial, m_Target, error);
  if (error)
  {
    Fail("cannot write '", m_Target, "': ", error.message());
  }
}
} // namespace dii::detail
