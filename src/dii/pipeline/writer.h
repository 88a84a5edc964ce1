// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_writer_h
#define dii_pipeline_writer_h

#include "dii/base/output_files.h"
#include "dii/pipeline/stages.h"

namespace dii::detail
{
/** The outputs of one job, on their way to files or to the front end's memory. */
class OutputWriter
{
public:
  /** Refuses what cannot be made or written, before any work is done. */
  OutputWriter(const Job & job, const Plan & plan, Reporter & reporter);

  /** The part of the output that is made. */
  const Box output;

  /** The sink of the main output. */
  const ImageSink &
  Main(const Result & result)
  {
    return Image(MainOutput, { false, true, 0, m_KeepsMarks }, result, {});
  }

  /** Makes what each further output has for a volume, of which the part `samples` was read. */
  void
  Add(const Result & result, const Box & samples, const Messages & said);

  /** Until now no file has appeared. */
  void
  Commit()
  {
    m_Files.Commit();
  }

private:
  /** Has the front end get ready for an image, the first time. */
  const ImageSink &
  Image(const std::string & name, const ImageLayout & layout, const Result & result, const Box & samples);

  /** Does nothing for an output that stays in memory, which the front end takes from the outcome. */
  void
  WriteText(const std::string & name, const std::function<std::string()> & text);

  const Job &                         m_Job;
  bool                                m_KeepsMarks;
  OutputFiles                         m_Files;
  std::map<std::string, OutputFile *> m_FileOf;
  std::map<std::string, ImageSink>    m_Sinks;
  Picture                             m_Preview;
};
} // namespace dii::detail

#endif
