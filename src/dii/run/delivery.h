// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_delivery_h
#define dii_run_delivery_h

#include "dii/run/job.h"

namespace dii::detail
{
/** The outputs of one job, on their way to files or to the front end's memory. */
class Delivery
{
public:
  /** Refuses what cannot be made or written, before any work is done. */
  Delivery(const Job & job, const Reporter & reporter);

  /** Whether any output shows the maps, even if the method uses none. */
  bool
  ShowsMaps() const;

  /** Has the front end get ready for an image with something for `volumes` of the input. */
  ImageSink
  Open(const std::string & name, const ImageLayout & layout, const Grid & grid, Index volumes);

  /** Makes what each output but the main one has for this volume. There are `volumes` in all. */
  void
  Add(const Result & result, Index volumes);

  /** Until now no file has appeared. */
  void
  Commit()
  {
    m_Files.Commit();
  }

private:
  class Target;

  struct Output
  {
    OutputFile * file = nullptr;
    ImageSink    sink;
    Index        stored = 0;
    Picture      draft;
  };

  const Job &                   m_Job;
  OutputFiles                   m_Files;
  std::map<std::string, Output> m_Outputs;
};
} // namespace dii::detail

#endif
