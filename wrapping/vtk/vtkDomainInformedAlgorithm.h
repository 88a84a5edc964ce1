// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef vtkDomainInformedAlgorithm_h
#define vtkDomainInformedAlgorithm_h

#include "dii/pipeline/pipeline.h"

#include <vtkAbstractTransform.h>
#include <vtkAlgorithmOutput.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkMatrix4x4.h>
#include <vtkSmartPointer.h>
#include <vtkTable.h>

#include <algorithm>

namespace dii::detail
{
struct VtkOptions
{
  Settings                              settings;
  std::string                           mapsOption = "domain"; /**< what the maps' port holds */
  double                                mapScale = 0;
  vtkSmartPointer<vtkImageData>         covariate;
  vtkSmartPointer<vtkImageData>         variance;
  vtkSmartPointer<vtkImageData>         mask;
  vtkSmartPointer<vtkImageData>         regions;
  std::map<Index, std::string>          regionNames;
  vtkSmartPointer<vtkAbstractTransform> transform;
  vtkSmartPointer<vtkAbstractTransform> domainTransform;
  std::set<std::string>                 outputs; /**< besides the main one, by their rows in the table of options */
};

/** What an update leaves besides its output. It starts anew whenever the pipeline says that something has changed. */
struct VtkResults
{
  Messages                                             said;
  Outcome                                              outcome;
  Pieces                                               pieces;
  vtkMTimeType                                         inputsTime = 0; /**< of the images that the pieces share */
  std::map<std::string, vtkSmartPointer<vtkImageData>> images;
  vtkSmartPointer<vtkDataArray>                        uncertainty;
  vtkSmartPointer<vtkTable>                            table;
};
} // namespace dii::detail

/** A setter and a getter for a member of the options. */
#define diiPropertyMacro(name, member, type)                                                                           \
  void Set##name(type value)                                                                                           \
  {                                                                                                                    \
    this->Change(this->Options.member, value);                                                                         \
  }                                                                                                                    \
  type Get##name() const                                                                                               \
  {                                                                                                                    \
    return this->Options.member;                                                                                       \
  }                                                                                                                    \
  static_assert(true)

/** Two ways to give the maps' port an image: ...Connection takes a port, and ...Data the image itself. */
#define diiMapsMacro(verb, name, row)                                                                                  \
  void verb##name##Connection(vtkAlgorithmOutput * port)                                                               \
  {                                                                                                                    \
    this->verb##InputConnection(this->MapsPortFor(row), port);                                                         \
  }                                                                                                                    \
  void verb##name##Data(vtkImageData * image)                                                                          \
  {                                                                                                                    \
    this->verb##InputDataObject(this->MapsPortFor(row), image);                                                        \
  }                                                                                                                    \
  static_assert(true)

/** For an image that an update can also make: SetGenerate and GetGenerate for whether it does, and its getter. */
#define diiOutputMacro(name, row)                                                                                      \
  void SetGenerate##name(bool wanted)                                                                                  \
  {                                                                                                                    \
    this->Want(row, wanted);                                                                                           \
  }                                                                                                                    \
  bool GetGenerate##name() const                                                                                       \
  {                                                                                                                    \
    return this->Options.outputs.count(row) != 0;                                                                      \
  }                                                                                                                    \
  vtkImageData * Get##name() const                                                                                     \
  {                                                                                                                    \
    return this->Results.images.count(row) != 0 ? this->Results.images.at(row).Get() : nullptr;                        \
  }                                                                                                                    \
  static_assert(true)

/** For an enumeration of the settings: a setter for one of its choices. */
#define diiChoiceMacro(name, member, choice)                                                                           \
  void Set##name##To##choice()                                                                                         \
  {                                                                                                                    \
    this->Change(this->Options.settings.member, decltype(dii::detail::Settings::member)::choice);                      \
  }                                                                                                                    \
  static_assert(true)

/** And its getter, which gives the choice as the command line spells it. */
#define diiGetChoiceMacro(name, row)                                                                                   \
  std::string Get##name() const                                                                                        \
  {                                                                                                                    \
    return dii::detail::ToText(dii::detail::OptionNamed(row).Get(this->Options.settings));                             \
  }                                                                                                                    \
  static_assert(true)

/**
 * @class vtkDomainInformedAlgorithm
 * @brief What vtkDomainInformedResample and vtkDomainInformedProbeFilter share.
 *
 * The maps arrive on the port after that of the image: one image with a component for each subdomain, or several
 * images, labels or a guide. A parameter that is out of range is reported as an error on update.
 */
template <typename TBase>
class vtkDomainInformedAlgorithm : public TBase
{
public:
  ///@{
  /** The maps. Set replaces those connected so far, and Add adds to them. */
  diiMapsMacro(Set, Subdomain, "domain");
  diiMapsMacro(Add, Subdomain, "domain");
  ///@}

  ///@{
  /** A label image, which replaces the maps. String arrays in its field data may describe a Slicer segmentation,
   * under the keys of a .seg.nrrd. */
  diiMapsMacro(Set, Labels, "labels");

  ///@}

  ///@{
  /** Labels that make one subdomain, such as "3,42,1000-1035", or "freesurfer" for grey matter, white matter and
   * CSF. With no groups, each label but 0 is a subdomain. */
  void
  AddGroup(const std::string & labels)
  {
    this->Options.settings.groups.push_back(labels);
    this->Modified();
  }

  void
  RemoveAllGroups()
  {
    this->Change(this->Options.settings.groups, std::vector<std::string>());
  }

  ///@}

  ///@{
  /** An anatomical image, which replaces the maps. Each of GuideLevels evenly spaced intensities, by default 4, is
   * a subdomain. */
  diiMapsMacro(Set, Guide, "guide");
  diiPropertyMacro(GuideLevels, settings.guideLevels, int);
  ///@}

  /** For unmix and krige: a fine image beside the maps, such as elevation or a T1, that the values follow within each
   * subdomain. */
  diiPropertyMacro(CovariateData, covariate, vtkImageData *);

  /** For krige: the variance of each input voxel's noise, with one component or one for each of the input's. */
  diiPropertyMacro(VarianceData, variance, vtkImageData *);

  /** The value that means certainty in the maps. The default, 0, detects 1, 100 or 255 in each image. */
  diiPropertyMacro(MapScale, mapScale, double);

  ///@{
  /** Whether to add the subdomain max(0, 1 - sum). Auto, the default, adds it to a lone map, or if the
   * maps sum to less than a half in some voxel. */
  diiChoiceMacro(Background, background, Auto);
  diiChoiceMacro(Background, background, Add);
  diiChoiceMacro(Background, background, None);
  diiGetChoiceMacro(Background, "background");
  ///@}

  ///@{
  /** By the command line's names. The default, auto, is the method that the other settings belong to, or else krige. */
  diiPropertyMacro(Method, settings.method, const std::string &);

  void
  SetMethodToAuto()
  {
    this->SetMethod(dii::detail::AutoMethod);
  }

  void
  SetMethodToDili()
  {
    this->SetMethod("dili");
  }

  void
  SetMethodToUnmix()
  {
    this->SetMethod("unmix");
  }

  void
  SetMethodToKrige()
  {
    this->SetMethod("krige");
  }

  ///@}

  ///@{
  /** For dili. The defaults are a gamma of 20, maximal adaptation and a tolerance of 1e-5. */
  diiPropertyMacro(Gamma, settings.gamma, double);
  diiChoiceMacro(Adaptation, adaptation, Maximal);
  diiChoiceMacro(Adaptation, adaptation, Minimal);
  diiGetChoiceMacro(Adaptation, "adaptation");
  diiPropertyMacro(HomogeneityTolerance, settings.tolerance, double);
  ///@}

  ///@{
  /** For unmix. The defaults are order 3, a radius of 3, a ridge of 0.01, and no clamp
   * or deconvolution. */
  diiPropertyMacro(SplineOrder, settings.order, int);
  diiPropertyMacro(FitRadius, settings.fitRadius, int);
  diiPropertyMacro(Ridge, settings.ridge, double);
  diiPropertyMacro(Clamp, settings.clamp, bool);
  diiPropertyMacro(Deconvolve, settings.deconvolve, bool);

  ///@}

  ///@{
  /** For unmix and krige: whether a sample is the mean over its voxel, or the value at its centre. Auto, the default,
   * is the mean, except that krige takes a statistic map for points. String arrays in the image's field data mark one,
   * under the name intent_code or descrip. */
  diiChoiceMacro(Sampling, sampling, Auto);
  diiChoiceMacro(Sampling, sampling, Mean);
  diiChoiceMacro(Sampling, sampling, Point);

  diiGetChoiceMacro(Sampling, "sampling");

  ///@}

  ///@{
  /** For unmix and krige: the scanner's full width at half maximum, or one for each axis. The default is 0. */
  void
  SetPointSpread(double width)
  {
    this->SetPointSpreads({ width });
  }

  double
  GetPointSpread() const
  {
    return this->GetPointSpreads().at(0);
  }

  diiPropertyMacro(PointSpreads, settings.pointSpread, const std::vector<double> &);
  ///@}

  ///@{
  /** For krige: whether to leave out the noise, whether to take the point spread as given, and whether to find it with
   * no regard to the one that is set. All are off. */
  diiPropertyMacro(Denoise, settings.denoise, bool);
  diiPropertyMacro(ExactPointSpread, settings.exactPointSpread, bool);
  diiPropertyMacro(AutoPointSpread, settings.autoPointSpread, bool);
  ///@}

  ///@{
  /** For krige: whether it learns once from the image's components, or from each. Auto, the default, takes them
   * together if their levels and noise agree. */
  diiChoiceMacro(Series, series, Auto);
  diiChoiceMacro(Series, series, Together);
  diiChoiceMacro(Series, series, Apart);
  diiGetChoiceMacro(Series, "series");
  ///@}

  ///@{
  /** Corrects the image's position against the maps. It is off by default. After an update, GetAlignment gives
   * what was found, which follows the transform. */
  diiPropertyMacro(Align, settings.align, bool);

  void
  GetAlignment(vtkMatrix4x4 * matrix) const
  {
    const dii::detail::Affine & found = this->Results.outcome.alignment;
    matrix->Identity();
    for (int i = 0; i < 12; ++i)
    {
      matrix->SetElement(i / 4, i % 4, i % 4 < 3 ? found.matrix[i / 4][i % 4] : found.offset[i / 4]);
    }
  }

  ///@}

  ///@{
  /** Finds out whether the maps help to predict the image. It is off by default, but krige always does. After an
   * update, the error ratio is that of predicting left-out samples with the maps, over that without. The noise, the
   * point spread and the softness are as in the command line's report, which GetReport gives whole. With no verdict,
   * the numbers are NaN. */
  diiPropertyMacro(Judge, settings.judge, bool);

  double
  GetErrorRatio() const
  {
    return this->GetVerdict().errorRatio;
  }

  /** False if the image cannot tell whether the maps help. GetMapsHelp is then false too. */
  bool
  GetVerdictIsConclusive() const
  {
    return this->GetVerdict().IsConclusive();
  }

  bool
  GetMapsHelp() const
  {
    return this->GetVerdict().MapsHelp();
  }

  double
  GetNoise() const
  {
    return this->GetVerdict().noise;
  }

  double
  GetRefinedPointSpread(int axis) const
  {
    return this->GetVerdict().spread.widths.at(axis);
  }

  /** As a share of the width. It is NaN unless the width was found. */
  double
  GetPointSpreadError() const
  {
    return this->GetVerdict().spread.error;
  }

  double
  GetSoftness() const
  {
    return this->GetVerdict().softness;
  }

  vtkIdType
  GetNumberOfOutliers() const
  {
    return this->GetVerdict().outliers;
  }

  const std::string &
  GetReport() const
  {
    return this->Results.outcome.report;
  }

  ///@}

  ///@{
  /** Images on the input's grid that an update also makes, if asked to: each subdomain's own values, for unmix and
   * krige, and each subdomain's share of each sample. */
  diiOutputMacro(SubdomainValues, "subdomain-values");
  diiOutputMacro(Fractions, "fractions");

  ///@}

  /** For krige: whether the output's points also get an array named Uncertainty, with the standard deviation of each
   * value's error. */
  void
  SetGenerateUncertainty(bool wanted)
  {
    this->Want(dii::detail::UncertaintyOutput, wanted);
  }

  bool
  GetGenerateUncertainty() const
  {
    return this->Options.outputs.count(dii::detail::UncertaintyOutput) != 0;
  }

  ///@{
  /** An atlas in the space of the maps. With krige and unmix the result gains its regions' steps. Names come from
   * SetRegionName, else from a BIDS dseg.tsv or a FreeSurfer colour table, else from a segmentation's field data. */
  diiPropertyMacro(RegionsData, regions, vtkImageData *);

  void
  SetRegionName(vtkIdType label, const std::string & name)
  {
    this->Change(this->Options.regionNames[label], name);
  }

  void
  SetRegionNamesFile(const std::string & name)
  {
    this->Change(this->Options.settings.files["region-names"],
                 name.empty() ? std::vector<std::string>() : std::vector{ name });
  }

  ///@}

  ///@{
  /** Whether an update also makes a table of the regions' values, with the columns of the command line's. What is
   * unknown is NaN, or empty. Its ratios are to the mean of some regions, given by labels or names as in "8,47". */
  void
  SetGenerateTable(bool wanted)
  {
    this->Want(dii::detail::TableOutput, wanted);
  }

  bool
  GetGenerateTable() const
  {
    return this->Options.outputs.count(dii::detail::TableOutput) != 0;
  }

  vtkTable *
  GetTable() const
  {
    return this->Results.table;
  }

  void
  SetRelativeTo(const std::string & regions)
  {
    this->Change(this->Options.settings.relativeTo,
                 regions.empty() ? std::vector<std::string>() : std::vector{ regions });
  }

  ///@}

  /** Go on, with a warning, where the inputs look wrong but may be right. It is off by default. */
  diiPropertyMacro(TrustInputs, settings.trustInputs, bool);

  /** The value outside the image. The default is 0. */
  diiPropertyMacro(FillValue, settings.fill, double);

  ///@{
  /** Samples are left out where the nearest voxel of the mask is 0, or if they have the missing value. Output whose
   * nearest sample is left out gets the fill value. Zeros around the image, and marks such as -9999, are left out too,
   * unless MissingNone is on. */
  diiPropertyMacro(MaskData, mask, vtkImageData *);
  diiPropertyMacro(MissingValue, settings.missing, std::optional<double>);
  diiPropertyMacro(MissingNone, settings.missingNone, bool);
  ///@}

  /** Values are given up to this many samples from a valid one, where they are missing or left out. The default is 0.
   */
  diiPropertyMacro(Extrapolate, settings.extrapolate, int);

  ///@{
  /** Bounds on the values, other than the fill value. By default an image with no negative value gets none, and a
   * probability stays within 1. */
  diiPropertyMacro(Minimum, settings.minimum, std::optional<double>);
  diiPropertyMacro(Maximum, settings.maximum, std::optional<double>);
  ///@}

  /** From output points to points of the image, as vtkImageReslice's. The default is the identity. */
  diiPropertyMacro(Transform, transform, vtkAbstractTransform *);

  /** From points of the image to the maps. The default is the inverse of the transform, which for a warp
   * is found numerically. */
  diiPropertyMacro(DomainTransform, domainTransform, vtkAbstractTransform *);

  vtkMTimeType
  GetMTime() override
  {
    vtkMTimeType time = TBase::GetMTime();
    for (vtkImageData * image :
         { this->GetCovariateData(), this->GetVarianceData(), this->GetMaskData(), this->GetRegionsData() })
    {
      time = std::max(time, image ? image->GetMTime() : 0);
    }
    for (vtkAbstractTransform * transform : { this->GetTransform(), this->GetDomainTransform() })
    {
      time = std::max(time, transform ? transform->GetMTime() : 0);
    }
    return time;
  }

  void
  PrintSelf(ostream & os, vtkIndent indent) override
  {
    TBase::PrintSelf(os, indent);
    const auto print = [&](const std::string & name, const auto & value) {
      os << indent << name << ": " << value << '\n';
    };
    for (const auto & row : dii::detail::Parameters())
    {
      print(dii::detail::PropertyName(row.name), dii::detail::ToText(row.Get(this->Options.settings)));
    }
    print("MapScale", this->GetMapScale());
    print("FillValue", this->GetFillValue());
    print("VarianceData", this->GetVarianceData());
    print("MaskData", this->GetMaskData());
    print("MissingValue", this->GetMissingValue() ? dii::detail::ToText(*this->GetMissingValue()) : "(none)");
    print("Minimum", dii::detail::ToText(this->GetMinimum()));
    print("Maximum", dii::detail::ToText(this->GetMaximum()));
    print("Transform", this->GetTransform());
    print("DomainTransform", this->GetDomainTransform());
  }

protected:
  virtual int
  GetMapsPort()
  {
    return 1;
  }

  int
  MapsPortFor(const char * option)
  {
    this->Change(this->Options.mapsOption, option);
    return this->GetMapsPort();
  }

  template <typename TMember, typename TValue>
  void
  Change(TMember & member, const TValue & value)
  {
    if (member != value)
    {
      member = value;
      this->Modified();
    }
  }

  void
  Want(const char * output, bool wanted)
  {
    auto outputs = this->Options.outputs;
    wanted ? void(outputs.insert(output)) : void(outputs.erase(output));
    this->Change(this->Options.outputs, outputs);
  }

  dii::detail::VtkOptions Options;
  dii::detail::VtkResults Results;

private:
  dii::detail::Verdict
  GetVerdict() const
  {
    return this->Results.outcome.verdict.value_or(
      dii::detail::Verdict{ dii::detail::Help::BlankImage, NAN, NAN, NAN, { { NAN, NAN, NAN } } });
  }
};

#endif
