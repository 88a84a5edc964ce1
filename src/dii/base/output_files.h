// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_output_files_h
#define dii_base_output_files_h

#include "dii/base/files.h"

#include <cstdio>
#include <list>
#include <vector>
#include <string_view>

namespace dii::detail
{
/** A file that cannot be written. `code` is a value of errno. */
struct WriteError : Error
{
  WriteError(const std::string & fileName, int errorCode);

  std::string name;
  int         code;
};

/** One of OutputFiles. Its bytes go to a temporary file beside its target, which is removed unless it is committed. */
class OutputFile
{
public:
  OutputFile(std::string name, std::filesystem::path target, bool isStream);
  ~OutputFile();

  OutputFile(const OutputFile &) = delete;
  OutputFile &
  operator=(const OutputFile &) = delete;

  /** As the user gave it. */
  const std::string &
  Name() const
  {
    return m_Name;
  }

  /** The temporary file, for a library that writes only by name. It must write into that file, and not replace it. */
  const std::string &
  Partial() const
  {
    return m_Partial;
  }

  void
  Write(std::string_view bytes);

private:
  friend class OutputFiles;

  void
  Close();
  void
  Commit();
  void
  RollBack() noexcept;

  std::string           m_Name;
  std::filesystem::path m_Target; /**< with its links followed */
  bool                  m_IsStream;
  std::string           m_Held; /**< the bytes for a stream */
  std::string           m_Partial;
  std::filesystem::path m_Replaced; /**< what the target held, until all files are in place */
  std::FILE *           m_File = nullptr;
};

/** The files of one run. Either all of them appear, whole, or every target stays as it was.
 *
 * A symbolic link is followed, so the file that it points to is replaced and the link stays. */
class OutputFiles
{
public:
  /** No output ever replaces one of the `inputs`, or a file in one that is a folder. */
  explicit OutputFiles(bool overwrite, std::vector<std::string> inputs = {})
    : m_Overwrite(overwrite)
    , m_Inputs(std::move(inputs))
  {}

  OutputFiles(const OutputFiles &) = delete;
  OutputFiles &
  operator=(const OutputFiles &) = delete;

  /** Refuses at once a name that cannot be written, that leads to the same file as another, or that exists and may not
   * be overwritten. With `mayBeStream` it can be a pipe or a device, which gets its bytes at the commit. */
  OutputFile &
  Add(const std::string & name, bool mayBeStream = false);

  /** The file that was added first appears last, so whoever waits for it finds the others. */
  void
  Commit();

private:
  void
  CheckTarget(const std::string & name) const;

  bool                     m_Overwrite;
  std::vector<std::string> m_Inputs;
  std::list<OutputFile>    m_Files;
};

/** For a program's signal handler. It removes every temporary file, unless files are taking their names just now: then
 * it returns false, and the program should go on to its end. */
bool
AbandonOutputFiles() noexcept;
} // namespace dii::detail

#endif
