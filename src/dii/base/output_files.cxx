// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/output_files.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <random>
#ifndef _WIN32
#  include <fcntl.h>
#  include <sys/stat.h>
#  include <unistd.h>
#endif

namespace dii::detail
{
namespace
{
namespace fs = std::filesystem;

/** For the signal handler, which can neither lock nor allocate. */
std::array<std::atomic<const char *>, 64> partialFiles{};
std::atomic<int>                          commits{ 0 };

struct Committing
{
  Committing() { ++commits; }

  ~Committing() { --commits; }
};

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

#ifdef _WIN32
std::FILE *
OpenStream(const fs::path & path)
{
  return _wfopen(path.c_str(), L"wb");
}

/** Here a file has the rights that its folder hands down. */
std::FILE *
Create(const fs::path & path, const fs::path & /* target */)
{
  return _wfopen(path.c_str(), L"wbx");
}

void
CopyRights(const fs::path & /* target */, std::FILE * /* file */)
{}
#else
std::FILE *
OpenStream(const fs::path & path)
{
  return std::fopen(path.c_str(), "wb");
}

/** A file that is to replace another is its owner's alone from the start, since whoever opens it can read on. */
std::FILE *
Create(const fs::path & path, const fs::path & target)
{
  struct stat  old = {};
  const mode_t mode = stat(target.c_str(), &old) == 0 ? S_IRUSR | S_IWUSR : 0666;
  const int    descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  return descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
}

/** Gives a file the owner, the group and the mode of its target, as far as the system allows. If the group must be
 * another, that gets no more than everybody had. */
void
CopyRights(const fs::path & target, std::FILE * file)
{
  if (struct stat old = {}; stat(target.c_str(), &old) == 0)
  {
    const int  descriptor = fileno(file);
    const bool sameGroup =
      fchown(descriptor, old.st_uid, old.st_gid) == 0 || fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
    fchmod(descriptor, old.st_mode & (S_IRWXU | S_IRWXO | (sameGroup ? S_IRWXG : (old.st_mode & S_IRWXO) << 3)));
  }
}
#endif

/** The file that writing to `name` would reach, which need not exist yet. */
fs::path
Followed(const std::string & name)
{
  constexpr int   mostLinks = 40; // as in Linux
  std::error_code error;
  fs::path        path = fs::absolute(ToPath(name), error);
  for (int links = 0; fs::is_symlink(path, error); ++links)
  {
    if (links == mostLinks)
    {
      throw WriteError(name, ELOOP);
    }
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  const fs::path folder = fs::canonical(path.parent_path(), error);
  return error ? path : folder / path.filename();
}
} // namespace

WriteError::WriteError(const std::string & fileName, int errorCode)
  : Error(Text("cannot write '", fileName, "': ", std::strerror(errorCode)))
  , name(fileName)
  , code(errorCode)
{}

OutputFile::OutputFile(std::string name, fs::path target, bool isStream)
  : m_Name(std::move(name))
  , m_Target(std::move(target))
  , m_IsStream(isStream)
{
  if (!isStream)
  {
    m_Partial = ToName(m_Target.parent_path() / Text(".partial-", std::hex, std::random_device()()));
    Replace(nullptr, m_Partial.c_str());
    m_File = Create(ToPath(m_Partial), m_Target);
    if (!m_File)
    {
      Replace(m_Partial.c_str(), nullptr);
      throw WriteError(m_Name, errno);
    }
  }
}

OutputFile::~OutputFile()
{
  if (m_File)
  {
    std::fclose(m_File);
  }
  std::error_code ignored;
  fs::remove(ToPath(m_Partial), ignored);
  fs::remove(m_Replaced, ignored);
  Replace(m_Partial.c_str(), nullptr);
}

void
OutputFile::Write(std::string_view bytes)
{
  if (!m_File)
  {
    m_Held += bytes;
  }
  else if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), m_File) != bytes.size())
  {
    throw WriteError(m_Name, errno);
  }
}

void
OutputFile::Close()
{
  m_File = m_IsStream ? OpenStream(m_Target) : m_File;
  if (m_File)
  {
    m_IsStream ? Write(m_Held) : CopyRights(m_Target, m_File);
  }
  if (!m_File || std::fclose(std::exchange(m_File, nullptr)) != 0)
  {
    throw WriteError(m_Name, errno);
  }
}

void
OutputFile::Commit()
{
  std::error_code error;
  if (std::error_code absent; fs::exists(m_Target, absent))
  {
    // A second name keeps the old file without its ever being absent. Not every file system has those.
    const fs::path kept = ToPath(m_Partial + "-old");
    if (fs::create_hard_link(m_Target, kept, error); error)
    {
      fs::rename(m_Target, kept, error);
    }
    m_Replaced = error ? fs::path() : kept;
  }
  if (!error)
  {
    fs::rename(ToPath(m_Partial), m_Target, error);
  }
  if (error)
  {
    if (!m_Replaced.empty())
    {
      RollBack();
    }
    throw WriteError(m_Name, error.default_error_condition().value());
  }
}

void
OutputFile::RollBack() noexcept
{
  std::error_code error;
  if (m_Replaced.empty())
  {
    fs::remove(m_Target, error);
  }
  else if (fs::rename(m_Replaced, m_Target, error); error)
  {
    m_Replaced.clear(); // it is the only copy, so it must stay
  }
}

void
OutputFiles::CheckTarget(const std::string & name) const
{
  std::error_code       ignored;
  const fs::file_status status = fs::status(ToPath(name), ignored);
  if (fs::is_directory(status))
  {
    throw WriteError(name, EISDIR);
  }
  if (fs::is_other(status))
  {
    Fail("cannot write '", name, "': it is not a regular file");
  }
  if (fs::exists(status) && !m_Overwrite)
  {
    Fail("'", name, "' exists already; use --force to replace it");
  }
}

OutputFile &
OutputFiles::Add(const std::string & name, bool mayBeStream)
{
  if (std::error_code ignored; mayBeStream && fs::is_other(ToPath(name), ignored))
  {
    return m_Files.emplace_front(name, ToPath(name), true);
  }
  const fs::path target = Followed(name);
  for (const std::string & input : m_Inputs)
  {
    if (std::error_code ignored;
        fs::is_regular_file(target, ignored) && (fs::equivalent(target, ToPath(input), ignored) ||
                                                 fs::equivalent(target.parent_path(), ToPath(input), ignored)))
    {
      Fail("writing '", name, "' would replace a file that an input needs; give the output another name");
    }
  }
  CheckTarget(name);
  if (std::any_of(m_Files.begin(), m_Files.end(), [&](const OutputFile & file) { return file.m_Target == target; }))
  {
    Fail("'", name, "' is named for two outputs");
  }
  return m_Files.emplace_front(name, target, false);
}

void
OutputFiles::Commit()
{
  // What a stream has been sent cannot be taken back, so streams wait until the files are whole.
  for (const bool streams : { false, true })
  {
    for (OutputFile & file : m_Files)
    {
      if (file.m_IsStream == streams)
      {
        file.Close();
      }
    }
  }
  m_Files.remove_if([](const OutputFile & file) { return file.m_IsStream; });

  const Committing committing;
  auto             next = m_Files.begin();
  try
  {
    for (; next != m_Files.end(); ++next)
    {
      CheckTarget(next->m_Name); // it may have appeared since
      next->Commit();
    }
  }
  catch (...)
  {
    std::for_each(m_Files.begin(), next, [](OutputFile & file) { file.RollBack(); });
    m_Files.clear();
    throw;
  }
  m_Files.clear();
}

bool
AbandonOutputFiles() noexcept
{
  for (const auto & path : partialFiles)
  {
    if (const char * name = path.load(); name && commits == 0)
    {
      std::remove(name); // it is unlink, which a signal handler may call
    }
  }
  return commits == 0;
}
} // namespace dii::detail
