// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_output_file_h
#define apps_io_output_file_h

#include <cstdio>
#include <string>
#include <string_view>

namespace dii::detail
{
/** A file that is written beside its target, and takes the target's name only when it is whole. If the
 * program fails or is interrupted first, it is removed. */
class OutputFile
{
public:
  /** Throws if the target exists and `overwrite` is not set, or if its folder cannot be written to. */
  OutputFile(std::string target, bool overwrite);
  ~OutputFile();
  OutputFile(const OutputFile &) = delete;
  OutputFile &
  operator=(const OutputFile &) = delete;

  void
  Write(std::string_view bytes);

  /** Close every output before committing any, so that a full disk leaves none of them. */
  void
  Close();

  void
  Commit();

private:
  void
  CheckTarget() const;

  [[noreturn]] void
  FailWriting() const;

  std::string m_Target;
  std::string m_Partial;
  bool        m_Overwrite;
  std::FILE * m_File = nullptr;
};
} // namespace dii::detail

#endif
