// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Writes the file that Slicer looks for beside the module. The build runs this rather than the module, which may start
// only under Slicer's launcher.

#include "panel.h"

#include <fstream>

int
main(int argc, char ** argv)
{
  return argc == 2 && (std::ofstream(argv[1], std::ios::binary) << dii::detail::Descriptor()).flush() ? 0 : 1;
}
