#ifndef apps_job_reporter_h
#define apps_job_reporter_h

#include <string>

namespace dii::detail
{
/** Where a front end shows what happens. This base class shows nothing. */
class Reporter
{
public:
  virtual ~Reporter() = default;

  /** What was assumed. */
  virtual void
  Note(const std::string & /* text */)
  {}

  /** What may be a mistake. */
  virtual void
  Warn(const std::string & /* text */)
  {}

  /** The share that is done, rising to 1. Calls never overlap. */
  virtual void
  Advance(double /* done */)
  {}
};
} // namespace dii::detail

#endif
