#ifndef apps_cli_terminal_h
#define apps_cli_terminal_h

#include "dii/base/reporter.h"

#include <cmath>
#include <iostream>
#include <unistd.h>

namespace dii::detail
{
/** Writes to stderr, with a progress bar if that is a terminal. */
class Terminal : public Reporter
{
public:
  bool quiet = false;

  ~Terminal() override { ClearBar(); }

private:
  void
  ShowNote(const std::string & text) override
  {
    if (!quiet)
    {
      Print(text);
    }
  }

  void
  ShowWarning(const std::string & text) override
  {
    Print("warning: " + text);
  }

  void
  ShowProgress(double done) override
  {
    constexpr long width = 40;
    if (const long percent = std::lround(100 * done); !quiet && m_IsTerminal && percent != m_Percent)
    {
      m_Percent = percent;
      const long filled = percent * width / 100;
      std::cerr << Text("\r[", std::string(filled, '#'), std::string(width - filled, '.'), "] ", percent, '%');
    }
  }

  void
  ClearBar()
  {
    if (m_Percent >= 0)
    {
      std::cerr << "\r\x1b[K";
    }
    m_Percent = -1;
  }

  void
  Print(const std::string & text)
  {
    ClearBar();
    std::cerr << text << '\n';
  }

  bool m_IsTerminal = isatty(STDERR_FILENO) != 0;
  long m_Percent = -1;
};
} // namespace dii::detail

#endif
