// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/bids.h"
#include "dii/formats/json.h"
#include "dii/formats/result.h"

#include <set>

namespace dii::detail
{
namespace
{
/** The fields that BIDS 1.11 defines for MRI and PET, but for those that tell who, where or on what day, those that
 * name other files, and those that hold only on the input's grid, such as SliceTiming. */
constexpr const char * CarriedFields =
  // Any image
  "Manufacturer ManufacturersModelName SoftwareVersions BodyPart BodyPartDetailsOntology Units SkullStripped "
  "DeidentificationMethod DeidentificationMethodCodeSequence TaskName TaskDescription Instructions CogAtlasID "
  "CogPOID "
  // MRI
  "MagneticFieldStrength ReceiveCoilName ReceiveCoilActiveElements NumberReceiveCoilActiveElements GradientSetType "
  "MRTransmitCoilSequence MatrixCoilMode CoilCombinationMethod NumberTransmitCoilActiveElements PulseSequenceType "
  "ScanningSequence SequenceVariant ScanOptions SequenceName PulseSequenceDetails NonlinearGradientCorrection "
  "MRAcquisitionType MTState MTOffsetFrequency MTPulseBandwidth MTNumberOfPulses MTPulseShape MTPulseDuration "
  "NumberShots SpoilingState SpoilingType SpoilingRFPhaseIncrement SpoilingGradientMoment SpoilingGradientDuration "
  "WaterSuppression WaterSuppressionTechnique B0ShimmingTechnique B1ShimmingTechnique "
  "ParallelReductionFactorInPlane ParallelReductionFactorOutOfPlane ParallelAcquisitionTechnique PartialFourier "
  "PartialFourierDirection EffectiveEchoSpacing TotalReadoutTime MixingTime EchoTime EchoTime1 EchoTime2 "
  "InversionTime DwellTime FlipAngle NegativeContrast MultibandAccelerationFactor ContrastBolusIngredient "
  "RepetitionTimeExcitation RepetitionTimePreparation BigDelta SmallDelta "
  // Functional MRI
  "RepetitionTime VolumeTiming FrameAcquisitionDuration AcquisitionDuration DelayTime DelayAfterTrigger "
  "NumberOfVolumesDiscardedByScanner NumberOfVolumesDiscardedByUser "
  // Arterial spin labelling
  "ArterialSpinLabelingType PostLabelingDelay BackgroundSuppression BackgroundSuppressionNumberPulses "
  "BackgroundSuppressionPulseTime M0Type M0Estimate TotalAcquiredPairs VascularCrushing VascularCrushingVENC "
  "AcquisitionVoxelSize LabelingOrientation LabelingDistance LookLocker LabelingEfficiency LabelingDuration "
  "LabelingPulseAverageGradient LabelingPulseMaximumGradient LabelingPulseAverageB1 LabelingPulseDuration "
  "LabelingPulseFlipAngle LabelingPulseInterval PCASLType CASLType PASLType LabelingSlabThickness BolusCutOffFlag "
  "BolusCutOffDelayTime BolusCutOffTechnique "
  // PET
  "TracerName TracerRadionuclide TracerRadLex TracerSNOMED TracerMolecularWeight TracerMolecularWeightUnits "
  "InjectedRadioactivity InjectedRadioactivityUnits InjectedMass InjectedMassUnits InjectedMassPerWeight "
  "InjectedMassPerWeightUnits InjectedVolume SpecificRadioactivity SpecificRadioactivityUnits "
  "SpecificRadioactivityMeasTime MolarActivity MolarActivityUnits MolarActivityMeasTime ModeOfAdministration "
  "InfusionRadioactivity InfusionStart InfusionSpeed InfusionSpeedUnits Purity PharmaceuticalName "
  "PharmaceuticalDoseAmount PharmaceuticalDoseUnits PharmaceuticalDoseRegimen PharmaceuticalDoseTime Anaesthesia "
  "TimeZero ScanStart InjectionStart InjectionEnd FrameTimesStart FrameDuration AcquisitionMode ImageDecayCorrected "
  "ImageDecayCorrectionTime ReconMethodName ReconMethodParameterLabels ReconMethodParameterUnits "
  "ReconMethodParameterValues ReconMethodImplementationVersion ReconFilterType ReconFilterSize "
  "AttenuationCorrection AttenuationCorrectionMethodReference ScaleFactor ScatterFraction DecayCorrectionFactor "
  "DoseCalibrationFactor PromptRate SinglesRate RandomRate ";

std::map<std::string, std::string>
CarriedOver(const Sidecar & sidecar)
{
  std::map<std::string, std::string> fields;
  std::istringstream                 keys(CarriedFields);
  for (std::string key; keys >> key;)
  {
    if (sidecar.count(key) != 0)
    {
      fields[key] = sidecar.at(key).json;
    }
  }
  // With VolumeTiming, BIDS needs a volume's duration, which SliceTiming may have been alone in telling.
  if (fields.count("VolumeTiming") != 0 && fields.count("AcquisitionDuration") == 0)
  {
    const std::vector<double> times = NumbersIn(sidecar, "SliceTiming");
    if (const std::set<double> starts(times.begin(), times.end()); starts.size() > 1)
    {
      const double step = (*starts.rbegin() - *starts.begin()) / static_cast<double>(starts.size() - 1);
      fields.emplace("FrameAcquisitionDuration", Json(*starts.rbegin() + step));
    }
  }
  return fields;
}
} // namespace

/** The keys that BIDS lacks, for the correction and its width, are those that PETPrep writes. */
std::string
SidecarAsJson(const Result & result)
{
  const Settings &                   settings = result.plan.GetRequest().settings;
  const Origin &                     origin = result.origin;
  std::map<std::string, std::string> fields = CarriedOver(origin.sidecar);

  const std::string method = result.hasImage ? settings.method + (result.hasRegions ? " with regions" : "") : "regions";
  fields["Description"] =
    Json((result.hasImage ? "Resampled by " : "Corrected values of ") + method +
         (origin.unlinked.empty() ? "" : ". Sources outside the linked datasets: " + Joined(origin.unlinked, ", ")));
  fields["Sources"] = Json(origin.sources);
  fields["SoftwareName"] = Json(std::string("DomainInformedInterpolation"));
  fields["PVCMethod"] = Json(UsesMaps(settings) ? method : "none");
  if (result.hasImage)
  {
    fields.emplace("SkullStripped", "false");
    fields["SpatialReference"] = Json(origin.space.empty() ? "orig" : origin.space);
  }
  if (HasEntity(settings.FilesOf("sidecar").at(0), "res"))
  {
    const Grid & grid = result.hasImage ? result.plan.Output() : result.plan.GetRequest().image;
    const Point  spacing = grid.Spacing();
    fields["Resolution"] =
      Json(Joined(std::vector(spacing.begin(), spacing.begin() + grid.Dimension()), " x ") + " mm");
  }
  if (const Point widths = result.Spread(); widths != Point{})
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      fields[Text("FWHM_", "xyz"[axis])] = Json(widths[axis]);
    }
  }

  std::vector<std::string> lines;
  lines.reserve(fields.size());
  for (const auto & [key, json] : fields)
  {
    lines.push_back("  " + Json(key) + ": " + json);
  }
  return "{\n" + Joined(lines, ",\n") + "\n}\n";
}
} // namespace dii::detail
