// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_reporter_h
#define dii_base_reporter_h

#include "dii/base/error.h"

#include <algorithm>
#include <mutex>
#include <vector>

namespace dii::detail
{
/** What has been said of one job. */
struct Messages
{
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/** How the core speaks to a front end. This base class shows nothing. */
class Reporter
{
public:
  virtual ~Reporter() = default;

  /** What was assumed. */
  void
  Note(const std::string & text)
  {
    if (std::find(said.notes.begin(), said.notes.end(), text) == said.notes.end())
    {
      said.notes.push_back(text);
      ShowNote(text);
    }
  }

  /** What may be a mistake. Each text is shown once, however many volumes or pieces give rise to it. */
  void
  Warn(const std::string & text)
  {
    if (std::find(said.warnings.begin(), said.warnings.end(), text) == said.warnings.end())
    {
      said.warnings.push_back(text);
      ShowWarning(text);
    }
  }

  /** An output that misses the image is refused, except in a toolkit's pipeline, whose own resamplers accept it. */
  virtual void
  OutputMisses(const std::string & text)
  {
    Fail(text);
  }

  /** Any thread tells of a further share of the work that is done. It may throw, to abort. */
  void
  Advance(double share)
  {
    const std::lock_guard<std::mutex> lock(m_Mutex);
    m_Done = m_Done + share < 1 ? m_Done + share : 1;
    ShowProgress(m_Done);
  }

  double
  Remaining() const
  {
    return 1 - m_Done;
  }

  /** An option, given by its flag without the dashes, as this front end's users write it. */
  virtual std::string
  Spell(const std::string & option) const
  {
    return "--" + InWords(option);
  }

  Messages said;

protected:
  /** Where options take words, two switches are written as those. */
  static std::string
  InWords(const std::string & option)
  {
    return option == "missing-none" ? "missing none" : (option == "auto-point-spread" ? "point-spread auto" : option);
  }

  virtual void
  ShowNote(const std::string & /* text */)
  {}

  virtual void
  ShowWarning(const std::string & /* text */)
  {}

  /** Calls never overlap. */
  virtual void
  ShowProgress(double /* done */)
  {}

private:
  double     m_Done = 0;
  std::mutex m_Mutex;
};

/** What ITK and VTK call an option: FitRadius for fit-radius. */
std::string
PropertyName(const std::string & option);

/** For ITK and VTK, which have setters for options. `kept` carries the messages from one stage of an update, or one
 * streamed piece, to the next. */
class PipelineReporter : public Reporter
{
public:
  explicit PipelineReporter(Messages & kept)
    : m_Kept(kept)
  {
    std::swap(said, m_Kept);
  }

  ~PipelineReporter() override { std::swap(said, m_Kept); }

  void
  OutputMisses(const std::string & text) override
  {
    Warn(text);
  }

  std::string
  Spell(const std::string & option) const override
  {
    return (option == "group" ? "Add" : "Set") + PropertyName(option);
  }

private:
  Messages & m_Kept;
};
} // namespace dii::detail

#endif
