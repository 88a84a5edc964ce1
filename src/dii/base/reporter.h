#ifndef dii_base_reporter_h
#define dii_base_reporter_h

#include "dii/base/error.h"

#include <mutex>
#include <set>

namespace dii::detail
{
/** How the core speaks to a front end. This base class shows nothing. */
class Reporter
{
public:
  virtual ~Reporter() = default;

  /** What was assumed. */
  virtual void
  Note(const std::string & /* text */)
  {}

  /** What may be a mistake. Each text is shown once, however many volumes or pieces give rise to it. */
  void
  Warn(const std::string & text)
  {
    if (m_Warned.insert(text).second)
    {
      ShowWarning(text);
    }
  }

  /** What has a defined result but is almost surely a mistake, such as an output that misses the image. It is
   * refused, except in a toolkit's pipeline, whose own resamplers accept it. */
  virtual void
  Misfit(const std::string & text)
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

  /** An option, given by its flag without the dashes, as this front end's users write it. */
  virtual std::string
  Spell(const std::string & option) const
  {
    return "--" + option;
  }

protected:
  virtual void
  ShowWarning(const std::string & /* text */)
  {}

  /** Calls never overlap. */
  virtual void
  ShowProgress(double /* done */)
  {}

  /** A pipeline remembers these from one streamed piece to the next. */
  std::set<std::string> m_Warned;

private:
  double     m_Done = 0;
  std::mutex m_Mutex;
};

/** What ITK and VTK call an option: FitRadius for fit-radius. */
std::string
PropertyName(const std::string & option);

/** For ITK and VTK, which have setters for options. It adds to `warned` what it has warned of. */
class PipelineReporter : public Reporter
{
public:
  explicit PipelineReporter(std::set<std::string> & warned)
    : m_Kept(warned)
  {
    m_Warned.swap(m_Kept);
  }

  ~PipelineReporter() override { m_Warned.swap(m_Kept); }

  void
  Misfit(const std::string & text) override
  {
    Warn(text);
  }

  std::string
  Spell(const std::string & option) const override
  {
    return (option == "group" ? "Add" : "Set") + PropertyName(option);
  }

private:
  std::set<std::string> & m_Kept;
};
} // namespace dii::detail

#endif
