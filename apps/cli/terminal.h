// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_cli_terminal_h
#define apps_cli_terminal_h

#include "dii/base/reporter.h"

#include <cmath>
#include <cstdio>
#include <iostream>
#ifdef _WIN32
#  include <io.h>
#else
#  include <unistd.h>
#endif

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
    if (const long percent = std::lround(100 * done); !quiet && m_IsTerminal && percent != m_Percent)
    {
      m_Percent = percent;
      const long filled = percent * Width / 100;
      std::cerr << Text("\r[", std::string(filled, '#'), std::string(Width - filled, '.'), "] ", percent, '%');
    }
  }

  void
  ClearBar()
  {
    if (m_Percent >= 0)
    {
      std::cerr << '\r' << std::string(Width + 7, ' ') << '\r';
    }
    m_Percent = -1;
  }

  void
  Print(const std::string & text)
  {
    ClearBar();
    std::cerr << text << '\n';
  }

  static constexpr long Width = 40;

  bool m_IsTerminal = isatty(fileno(stderr)) != 0;
  long m_Percent = -1;
};
} // namespace dii::detail

#endif
