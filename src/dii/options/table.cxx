// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// The table of options. A row gives the flag, the keyword in Python, the parameter in Slicer, and their checks.

#include "dii/options/table.h"

namespace dii::detail
{
namespace
{
using Kind = Option::Kind;
using Scope = Option::Scope;
using Names = std::vector<std::string>;

Names
MethodsWithMaps()
{
  return { "dili", "unmix", "krige" };
}

/** The choices of an enumeration are listed in its own order. */
template <typename T>
Option::Member
Of(T Settings::* member)
{
  if constexpr (std::is_enum_v<T>)
  {
    return { [member](const Settings & settings, const Option & row) {
              return row.choices.at(static_cast<std::size_t>(settings.*member));
            },
             [member](Settings & settings, const Value & value, const Option & row) {
               settings.*member =
                 static_cast<T>(std::find(row.choices.begin(), row.choices.end(), ToText(value)) - row.choices.begin());
             } };
  }
  else
  {
    return { [member](const Settings & settings, const Option &) { return settings.*member; },
             [member](Settings & settings, const Value & value, const Option &) {
               settings.*member = std::get<T>(value);
             } };
  }
}

/** Builds a row, so that the table need state only what is special about each. */
struct Row : Option
{
  /** For a member of Settings. */
  template <typename T>
  Row(Kind rowKind, const char * flag, const char * title, T Settings::* of, Value standard, const char * text)
  {
    kind = rowKind;
    subject = name = flag;
    label = title;
    help = text;
    member = Of(of);
    initial = std::move(standard);
  }

  /** For files. */
  Row(Kind rowKind, const char * flag, const char * title, const char * text)
    : Row(rowKind, flag, title, &Settings::groups, Names(), text)
  {
    placeholder = "FILE";
    member.get = [](const Settings & settings, const Option & row) { return settings.FilesOf(row.name); };
    member.set = [](Settings & settings, const Value & value, const Option & row) {
      settings.files.erase(row.name);
      if (const auto & names = std::get<Names>(value); !names.empty())
      {
        settings.files[row.name] = names;
      }
    };
  }

  // clang-format off
  Row & Called(const char * text) { subject = text; return *this; }
  Row & Shown(const char * text) { placeholder = text; return *this; }
  Row & For(const Names & names) { methods = names; return *this; }
  Row & Among(const Names & names) { choices = names; return *this; }
  Row & Within(double low, double high = HUGE_VAL) { range = Range{ low, high, false }; return *this; }
  Row & AboveZero() { range = Range{ 0, HUGE_VAL, true }; return *this; }
  Row & OnlyFor(Scope made) { scope = made; return *this; }
  Row & Repeated() { repeats = true; return *this; }
  Row & Ending(const Names & names) { extensions = names; return *this; }
  Row & OrWord(const char * text, const char * option) { word = text; switchOfWord = option; return *this; }
  Row & AndRegions() { servesRegions = true; return *this; }
  Row & Beside() { liesBeside = true; return *this; }
  Row & Needing(const char * option) { needs = option; return *this; }

  // clang-format on
};

std::vector<Option>
MakeTable()
{
  using namespace std::string_literals;
  const Names         formats{ "auto", "itk", "fsl", "world", "afni", "spm" };
  std::vector<Option> table;
  const auto          section = [&](const char * title, std::initializer_list<Option> rows) {
    for (const Option & row : rows)
    {
      table.emplace_back(row).section = title;
    }
  };

  // clang-format off
  section("Method", {
    Row(Kind::Parameter, "method", "Method", &Settings::method, std::string(AutoMethod),
        "With auto it is the method that the other options belong to, and otherwise krige, which learns from the "
        "image. unmix is quicker; dili is the paper's and never overshoots; linear and cubic ignore the maps")
      .Called("the method").Among({ AutoMethod, "dili", "unmix", "krige", "linear", "cubic" }),
    Row(Kind::Parameter, "align", "Register to the maps", &Settings::align, false,
        "Register the input rigidly to the maps. A head may start up to 30 mm and 20 degrees away")
      .For(MethodsWithMaps()),
    Row(Kind::Parameter, "judge", "Judge the maps", &Settings::judge, false,
        "Say whether the maps help to predict this image. krige always does")
      .For(MethodsWithMaps()),
    Row(Kind::Parameter, "trust-inputs", "Trust the inputs", &Settings::trustInputs, false,
        "Go on, with a warning, where the inputs look wrong but may be right, as a transform that seems backwards"),
  });
  section("What lies underneath", {
    Row(Kind::InputImage, "domain", "Probability map",
        "How much of each voxel is one tissue class, such as grey matter, from 0 to 1, 100 or 255: an image for each, or "
        "one 4D or vector image")
      .Repeated(),
    Row(Kind::InputImage, "labels", "Segmentation",
        "A label image or Slicer segmentation, in place of probability maps"),
    Row(Kind::InputImage, "guide", "Anatomical image",
        "A fine image such as a T1, in place of maps or labels. Its intensities stand for the tissue classes"),
    Row(Kind::InputImage, "covariate", "Covariate",
        "A fine image that the values follow within each class, such as a T1 or elevation. It needs no maps")
      .For({ "unmix", "krige" }),
  });
  section("Blur and noise", {
    Row(Kind::Parameter, "point-spread", "Scanner FWHM (mm)", &Settings::pointSpread, std::vector{ 0.0 },
        "The scanner's blur beyond its voxels, as in PET: a Gaussian's full width at half maximum in mm, or one for "
        "each of the input's axes. It is narrowed if the image is sharper, and with auto it is found")
      .Called("the point spread").Shown("MM|X,Y,Z|auto").Within(0).OrWord("auto", "auto-point-spread")
      .For({ "unmix", "krige" }).AndRegions(),
    Row(Kind::Parameter, "auto-point-spread", "Find the blur", &Settings::autoPointSpread, false,
        "Find the scanner's blur from the image, with no regard to {point-spread}")
      .For({ "krige" }).AndRegions(),
    Row(Kind::Parameter, "exact-point-spread", "The blur is exact", &Settings::exactPointSpread, false,
        "Take {point-spread} as given, even if the image is sharper")
      .For({ "krige" }).AndRegions(),
    Row(Kind::Parameter, "denoise", "Remove noise", &Settings::denoise, false, "Leave out what is taken for noise")
      .For({ "krige" }),
    Row(Kind::InputImage, "variance", "Variance of the noise",
        "The variance of each input voxel's noise, such as FSL's varcope. It has one volume, or one for each. "
        "Denoising is far better with it")
      .For({ "krige" }),
    Row(Kind::Parameter, "series", "Learn from a series", &Settings::series, "auto"s,
        "Whether to learn once for all volumes, as suits fMRI, or for each, as suits dynamic PET. With auto they are "
        "together if their levels and noise agree")
      .Called("the way to learn from a series").Among({ "auto", "together", "apart" }).For({ "krige" }),
    Row(Kind::Parameter, "sampling", "Input voxels are", &Settings::sampling, "auto"s,
        "Whether a sample is the mean over its voxel, as scanners measure, or the value at its centre. With auto, "
        "krige takes a statistic map for points")
      .Called("the sampling").Among({ "mean", "point", "auto" }).For({ "unmix", "krige" }).AndRegions(),
  });
  section("Regions", {
    Row(Kind::InputImage, "regions", "Atlas",
        "A label image or Slicer segmentation in the space of the maps, or in their place. Each region gets a value of "
        "its own, and with krige and unmix the image gains their steps"),
    Row(Kind::OutputText, "table", "Table",
        "Also write each region's corrected value and its standard error, for each volume. With no {regions}, each map "
        "or label is a region")
      .Called("the table").Ending({ ".tsv", ".csv" }).For(MethodsWithMaps()),
    Row(Kind::InputText, "region-names", "Names of the regions", "A BIDS dseg.tsv or a FreeSurfer colour table"),
    Row(Kind::Setting, "relative-to", "Reference region", &Settings::relativeTo, Names(),
        "The labels or names of the regions to whose mean the table gives each ratio")
      .Shown("8,47").Repeated(),
  });
  section("Samples to leave out", {
    Row(Kind::InputImage, "mask", "Mask", "Leave out the samples where this image is 0"),
    Row(Kind::Setting, "missing", "Missing value", &Settings::missing, std::optional<double>(),
        "Leave out the samples that have this value. Zeros around the image, and marks such as -9999, are left out "
        "anyway, unless this is none")
      .Shown("VALUE|none").OrWord("none", "missing-none"),
    Row(Kind::Setting, "missing-none", "Every value is data", &Settings::missingNone, false,
        "Keep the zeros around the image, and values that look like marks for no data"),
    Row(Kind::Parameter, "extrapolate", "Reach into gaps", &Settings::extrapolate, 0,
        "Give values up to this many input voxels from a valid one, where samples are missing or left out")
      .Called("the reach into gaps").Within(0, 100).OnlyFor(Scope::Values),
    Row(Kind::Setting, "fill", "Value outside the input", &Settings::fill, 0.0,
        "The output's value outside the input, and where samples are left out; may be nan")
      .OnlyFor(Scope::Values),
  });
  section("What the result must keep to", {
    Row(Kind::Setting, "minimum", "Minimum", &Settings::minimum, std::optional<double>(),
        "The least value that the result may have. By default it is 0 for a volume that has no negative value")
      .Shown("VALUE").OnlyFor(Scope::Values),
    Row(Kind::Setting, "maximum", "Maximum", &Settings::maximum, std::optional<double>(),
        "The greatest value that the result may have. By default it is 1 for a probability")
      .Shown("VALUE").OnlyFor(Scope::Values),
    Row(Kind::Parameter, "conserve", "Conserve", &Settings::conserve, false,
        "Make the result's mean over each input voxel equal its sample, so that totals hold")
      .OnlyFor(Scope::Grid),
  });
  section("Further results", {
    Row(Kind::OutputImage, "uncertainty", "Uncertainty",
        "Also write the standard deviation of each output voxel's error, if the maps and their position are right")
      .For({ "krige" }).OnlyFor(Scope::Grid),
    Row(Kind::OutputImage, "subdomain-values", "Tissue values",
        "Also write each class's own values, on the input's grid")
      .For({ "unmix", "krige" }),
    Row(Kind::OutputImage, "fractions", "Tissue fractions", "Also write each class's share of each input voxel")
      .For(MethodsWithMaps()),
    Row(Kind::OutputPicture, "preview", "Preview",
        "Also write a PNG of the input, the maps, linear interpolation, the result and their difference")
      .Called("the preview").Ending({ ".png" }).OnlyFor(Scope::Grid),
    Row(Kind::OutputText, "save-alignment", "Alignment found", "Also write what {align} found, as an ITK transform")
      .Called("the alignment").Ending({ ".tfm", ".txt" }).Needing("align"),
    Row(Kind::OutputText, "report", "Report",
        "Also write what was assumed, learnt and warned of, as JSON. It implies {judge}"),
    Row(Kind::OutputText, "sidecar", "BIDS sidecar",
        "Also write a BIDS JSON file, with the fields of the input's, the method, the point spread and the sources")
      .Called("the sidecar").Ending({ ".json" }).Beside(),
  });
  section("Geometry", {
    Row(Kind::InputImage, "reference", "Reference volume", "An image with the output's grid; by default the maps'")
      .OnlyFor(Scope::Grid),
    Row(Kind::Setting, "spacing", "Spacing", &Settings::spacing, std::vector<double>(),
        "The output's voxel size: one number, or one for each axis")
      .Shown("MM").OnlyFor(Scope::Grid),
    Row(Kind::Parameter, "output-sampling", "Output voxels are", &Settings::outputSampling, "auto"s,
        "Whether an output voxel is the value at its centre, or the mean over it. With auto, krige gives the mean where "
        "the voxels are larger than the maps'")
      .Called("the output's sampling").Among({ "auto", "point", "mean" }).OnlyFor(Scope::Grid),
    Row(Kind::InputTransform, "transform", "Transform",
        "From output points to input points, as in ITK and ANTs. Points go through the first one first, and [FILE,1] "
        "is a file's inverse")
      .Repeated(),
    Row(Kind::InputTransform, "domain-transform", "Transform of the maps",
        "From input points to the maps; by default the inverse of {transform}")
      .Repeated(),
    Row(Kind::InputTransform, "motion", "Motion",
        "A transform for each volume, or one for all, applied after {transform}: an ITK list, mcflirt's folder, AFNI's "
        ".aff12.1D, or SPM's rp_*.txt or .mat")
      .OnlyFor(Scope::Values),
    Row(Kind::Setting, "transform-format", "Format of transforms", &Settings::transformFormat, "auto"s,
        "For matrices and fields that do not show their maker. By default a bare matrix is FSL's")
      .Called("the format").Among(formats),
    Row(Kind::Setting, "motion-format", "Format of motion", &Settings::motionFormat, "auto"s,
        "For motion parameters that do not show their maker")
      .Called("the format").Among(formats).OnlyFor(Scope::Values),
  });
  section("How the maps are read", {
    Row(Kind::Setting, "domain-scale", "Value of certainty", &Settings::domainScales, std::vector<double>(),
        "The value that means certainty, once for all maps or once for each. 0, the default, detects 1, 100 or 255")
      .Shown("NUMBER").Repeated(),
    Row(Kind::Setting, "group", "Groups of labels", &Settings::groups, Names(),
        "Labels that make one class; other labels are background. By default each label is its own")
      .Shown("3,42|freesurfer").Repeated(),
    Row(Kind::Parameter, "guide-levels", "Levels of the anatomical image", &Settings::guideLevels, 4,
        "How many classes to make of the intensities of {guide}")
      .Called("the number of levels").Within(2, MaximumMaps),
    Row(Kind::Parameter, "background", "Add a background", &Settings::background, "auto"s,
        "Whether what the maps leave over is one more class. With auto it is for a lone map, or if a voxel's sum "
        "is below 0.5")
      .Called("the background").Among({ "auto", "add", "none" }),
  });
  section("Settings of unmix", {
    Row(Kind::Parameter, "order", "Spline order", &Settings::order, 3,
        "The order of the splines: 3 is sharper, and 1 amplifies noise less")
      .Called("the spline order").Among({ "1", "3" }).For({ "unmix" }),
    Row(Kind::Parameter, "fit-radius", "Neighbourhood radius", &Settings::fitRadius, 3,
        "How far around each input voxel, in voxels, the contrast between classes is estimated")
      .Called("the fit radius").Within(0, 32).For({ "unmix" }),
    Row(Kind::Parameter, "ridge", "Caution", &Settings::ridge, 0.01,
        "Shrinks the differences between classes, so larger values trust the maps less")
      .Called("the ridge").AboveZero().For({ "unmix" }),
    Row(Kind::Parameter, "deconvolve", "Sharpen", &Settings::deconvolve, false,
        "Undo the blur of averaging over a voxel. It helps images with little noise, and harms noisy ones")
      .For({ "unmix" }),
    Row(Kind::Parameter, "clamp", "Prevent overshoot", &Settings::clamp, false,
        "Stay within the range of the nearby samples")
      .For({ "unmix" }),
  });
  section("Settings of dili", {
    Row(Kind::Parameter, "gamma", "Boundary sharpness", &Settings::gamma, 20.0,
        "How sharply a sample's weight falls where its class ends")
      .AboveZero().For({ "dili" }),
    Row(Kind::Parameter, "adaptation", "Adaptation", &Settings::adaptation, "maximal"s,
        "maximal compares the share of every class; minimal looks at the largest alone, and is smoother")
      .Called("the adaptation").Among({ "maximal", "minimal" }).For({ "dili" }),
    Row(Kind::Parameter, "tolerance", "Homogeneity tolerance", &Settings::tolerance, 1e-5,
        "Use linear weights where two samples are this close to equally like a point")
      .Called("the homogeneity tolerance").Within(0).For({ "dili" }),
  });
  // clang-format on
  return table;
}
} // namespace

const std::vector<Option> &
Options()
{
  static const std::vector<Option> table = MakeTable();
  return table;
}

bool
UsesMaps(const Settings & settings)
{
  const std::vector<std::string> names = MethodsWithMaps();
  return settings.method == AutoMethod || std::count(names.begin(), names.end(), settings.method) > 0;
}
} // namespace dii::detail
