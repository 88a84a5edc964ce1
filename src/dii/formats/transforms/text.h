// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_transforms_text_h
#define dii_formats_transforms_text_h

// What the parsers of text transforms share.

#include "dii/base/error.h"
#include "dii/image/geometry.h"

#include <vector>

namespace dii::detail
{
using Lines = std::vector<std::string>;

/** The lines that are neither blank nor comments. The text may be UTF-8 or UTF-16, with any line ends.
 * Typographic dashes and spaces become plain ones. */
Lines
DecodeText(const std::string & bytes, std::string * comments = nullptr);

bool
StartsWith(const std::string & text, const std::string & start);

/** A part of the file, fit to be shown on a terminal. Any character beyond ASCII is given its code point. */
std::string
Quoted(const std::string & text);

std::pair<std::string, std::string>
KeyAndValue(const std::string & line, char separator);

/** Throws unless every word is a finite number, in a form that strtod reads in the C locale. */
std::vector<double>
Numbers(const std::string & text);

std::vector<double>
Numbers(const std::string & text, std::size_t count);

/** Of a homogeneous matrix. The fourth may be left out. */
Affine
FromRows(const std::vector<std::vector<double>> & rows);

/** The four rows of a homogeneous matrix, from line `first`. */
Affine
ParseMatrix(const Lines & lines, std::size_t first);
} // namespace dii::detail

#endif
