// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_outputs_output_h
#define dii_outputs_output_h

#include "dii/image/sidecar.h"
#include "dii/plan/plan.h"
#include "dii/regions/table.h"
#include "dii/study/findings.h"

namespace dii::detail
{
/** A front end writes the labels in a font of its own, and encodes the whole. */
struct Picture
{
  struct Label
  {
    int         x; /**< of the top left corner */
    int         y;
    std::string text; /**< UTF-8, to be written in white */
  };

  static constexpr int FontSize = 16; /**< the pixels in an em */

  int                       width = 0;
  int                       height = 0;
  std::vector<std::uint8_t> pixels; /**< red, green and blue, in rows from the top */
  std::vector<Label>        labels;
};

/** What the volumes of an image that is put out are. Each subdomain's follow one another. */
struct ImageLayout
{
  bool  onSamples = false;  /**< whether it is on the input's grid, rather than the output's */
  bool  eachVolume = false; /**< whether it has something for each volume of the input */
  Index subdomains = 0;     /**< how many there are, if it has something for each */
  bool  keepsMarks = false; /**< whether what the input's header says of its values holds of it too */
};

/** Writes some volumes of an image to the views that it is given. */
using FillVolumes = std::function<void(const std::vector<View> & volumes)>;

/** Where one output goes. It uses the function that suits the kind of its row in the table of options. */
class Destination
{
public:
  virtual ~Destination() = default;

  virtual void
  Write(const std::string & text) = 0;

  /** The picture so far, which is kept from one volume to the next. */
  virtual Picture &
  Draft() = 0;

  /** Puts out the draft. */
  virtual void
  Draw() = 0;

  /** Adds what an image has for one volume of the input. */
  virtual void
  Store(const ImageLayout & layout, const FillVolumes & fill) = 0;
};

/** Where a job's inputs came from. */
struct Origin
{
  Sidecar                  sidecar;
  std::vector<std::string> sources;  /**< the files that were read, as the result's sidecar is to name them */
  std::vector<std::string> unlinked; /**< the bare names of those that its dataset has no URI for */
  std::string              space;    /**< the file whose grid the output has */
};

/** What a run has to show when it has dealt with a volume. */
struct Result
{
  const Plan &                          plan;
  const Estimates &                      estimates;
  const std::shared_ptr<const Domain> & domain; /**< null if the method uses no maps, and no output shows them */
  const std::vector<std::string> &      subdomains;
  const Messages &                      said;
  const ParallelFor &                   parallelFor;
  const Origin &                        origin;
  const RegionTable &                   table; /**< of the volumes so far, if one is wanted */

  Box samples; /**< the part of the input that the run has */
  Box output;  /**< and of the output that it makes */
  Index  volume = 0;
  bool   isFirst = true;
  bool   isLast = true;
  bool   hasUncertainty = false;
  bool   hasImage = true; /**< whether more than a table is made */
  /** The volume is read and prepared only if some output asks. */
  std::function<const PreparedVolume &()> prepared;
};

/** An output is a function, which is called after each volume. */
using MakeOutput = void(const Result & result, Destination & to);

/** This output needs more of the method than the result does. */
constexpr const char * UncertaintyOutput = "uncertainty";

/** This one shows more of the samples than the result does. */
constexpr const char * SubdomainValuesOutput = "subdomain-values";

/** This one needs only the regions' fit. */
constexpr const char * TableOutput = "table";

MakeOutput WriteUncertainty, WriteSubdomainValues, WriteFractions, DrawPreview, WriteAlignment, WriteReport, WriteTable,
  WriteSidecar;

/** By the name of its row in the table of options. */
inline MakeOutput *
MakerOf(const std::string & output)
{
  static const std::map<std::string, MakeOutput *> makers{ { UncertaintyOutput, WriteUncertainty },
                                                           { SubdomainValuesOutput, WriteSubdomainValues },
                                                           { "fractions", WriteFractions },
                                                           { "preview", DrawPreview },
                                                           { "save-alignment", WriteAlignment },
                                                           { "report", WriteReport },
                                                           { TableOutput, WriteTable },
                                                           { "sidecar", WriteSidecar } };
  return makers.at(output);
}
} // namespace dii::detail

#endif
