// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_job_outputs_h
#define apps_job_outputs_h

#include "io/image_file.h"

#include <list>

namespace dii::detail
{
/** The files of one job. Their names are checked at once, and none appears until all are whole. */
class Outputs
{
public:
  explicit Outputs(bool overwrite)
    : m_Overwrite(overwrite)
  {}

  /** Null for an empty path. */
  ImageWriter *
  AddImage(const std::string & path)
  {
    return path.empty() ? nullptr : &m_Images.emplace_front(path, m_Overwrite);
  }

  /** Null for an empty path. */
  OutputFile *
  AddFile(const std::string & path)
  {
    return path.empty() ? nullptr : &m_Files.emplace_front(path, m_Overwrite);
  }

  /** The image that was added first comes last, so whoever waits for it finds the others. */
  void
  Commit()
  {
    std::for_each(m_Files.begin(), m_Files.end(), std::mem_fn(&OutputFile::Close));
    std::for_each(m_Images.begin(), m_Images.end(), std::mem_fn(&ImageWriter::Close));
    std::for_each(m_Files.begin(), m_Files.end(), std::mem_fn(&OutputFile::Commit));
    std::for_each(m_Images.begin(), m_Images.end(), std::mem_fn(&ImageWriter::Commit));
  }

private:
  bool                   m_Overwrite;
  std::list<ImageWriter> m_Images;
  std::list<OutputFile>  m_Files;
};
} // namespace dii::detail

#endif
