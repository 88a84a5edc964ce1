// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "vtkDomainInformedAdaptors.h"

#include <vtkAlgorithm.h>
#include <vtkDataArray.h>
#include <vtkDoubleArray.h>
#include <vtkFieldData.h>
#include <vtkGeneralTransform.h>
#include <vtkHomogeneousTransform.h>
#include <vtkFloatArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkLongLongArray.h>
#include <vtkMatrix3x3.h>
#include <vtkMultiThreader.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkSMPTools.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkStringArray.h>

#include <thread>

namespace dii::detail
{
namespace
{
struct Aborted : std::exception
{
};

/** A perspective transform is homogeneous too, but FromFunction finds that out. */
bool
ClaimsLinear(vtkAbstractTransform * transform)
{
  auto * chain = vtkGeneralTransform::SafeDownCast(transform);
  bool   linear = chain || vtkHomogeneousTransform::SafeDownCast(transform);
  for (int i = 0; chain && i < chain->GetNumberOfConcatenatedTransforms(); ++i)
  {
    linear = linear && ClaimsLinear(chain->GetConcatenatedTransform(i));
  }
  return linear;
}

Transform
ToTransform(vtkAbstractTransform * transform)
{
  if (!transform)
  {
    return {};
  }
  transform->Update(); // after which InternalTransformPoint is thread-safe
  const auto apply = [transform](const Point & x) {
    Point image{};
    transform->InternalTransformPoint(x.data(), image.data());
    return image;
  };
  return FromFunction(apply, ClaimsLinear(transform));
}

/** A view for each component. An array that does not store them side by side is copied. */
Voxels
ToVoxels(vtkDataArray * array, const Size & size)
{
  if (!array || array->GetNumberOfTuples() != Count(size))
  {
    Fail("an image has no point scalars");
  }
  ScalarType type{};
  switch (array->GetDataType())
  {
    vtkTemplateMacro(type = ScalarTypeOf<VTK_TT>()); // NOLINT(bugprone-branch-clone)
    default:
      Fail("scalars of type ", array->GetDataTypeAsString(), " are not supported");
  }
  const auto held = std::make_shared<vtkSmartPointer<vtkDataArray>>(array);
  if (!array->HasStandardMemoryLayout())
  {
    *held = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(array->GetDataType()));
    (*held)->DeepCopy(array);
  }
  Voxels voxels{ {}, held };
  for (int i = 0; i < array->GetNumberOfComponents(); ++i)
  {
    voxels.volumes.push_back(DenseView((*held)->GetVoidPointer(0), type, size, array->GetNumberOfComponents(), i));
  }
  return voxels;
}

InputImage
ToInputImage(const std::string & option, const std::string & name, vtkImageData & image)
{
  const Grid grid = ToGrid(image, image.GetExtent());
  const auto read = [&image, grid] { return ToVoxels(image.GetPointData()->GetScalars(), grid.size); };
  InputImage input{ option, name, grid, {}, read };
  for (int n = 0; n < image.GetFieldData()->GetNumberOfArrays(); ++n)
  {
    auto * field = vtkStringArray::SafeDownCast(image.GetFieldData()->GetAbstractArray(n));
    if (field && field->GetName() && field->GetNumberOfValues() > 0)
    {
      input.fields[field->GetName()] = field->GetValue(0);
    }
  }
  return input;
}

vtkSmartPointer<vtkTable>
ToVtkTable(const RegionTable & rows)
{
  auto table = vtkSmartPointer<vtkTable>::New();
  for (const TableColumn & column : TableColumns)
  {
    std::visit(
      [&](auto member) {
        using T = std::decay_t<decltype(RegionRow().*member)>;
        const vtkNew<
          std::conditional_t<std::is_same_v<T, std::string>,
                             vtkStringArray,
                             std::conditional_t<std::is_same_v<T, double>, vtkDoubleArray, vtkLongLongArray>>>
          array;
        array->SetName(column.title);
        for (const RegionRow & row : rows)
        {
          array->InsertNextValue(row.*member);
        }
        table->AddColumn(array);
      },
      column.member);
  }
  return table;
}

class VtkReporter : public PipelineReporter
{
public:
  VtkReporter(vtkAlgorithm & filter, Messages & kept)
    : PipelineReporter(kept)
    , m_Filter(&filter)
  {}

  std::string
  Spell(const std::string & option) const override
  {
    static const std::map<std::string, std::string> irregular{ { "domain", "SetSubdomainData" },
                                                               { "domain-scale", "SetMapScale" },
                                                               { "labels", "SetLabelsData" },
                                                               { "guide", "SetGuideData" },
                                                               { "covariate", "SetCovariateData" },
                                                               { "subdomain-values", "SetGenerateSubdomainValues" },
                                                               { "fractions", "SetGenerateFractions" },
                                                               { "variance", "SetVarianceData" },
                                                               { "mask", "SetMaskData" },
                                                               { "regions", "SetRegionsData" },
                                                               { "table", "SetGenerateTable" },
                                                               { "region-names", "SetRegionNamesFile" },
                                                               { "missing", "SetMissingValue" },
                                                               { "fill", "FillValue" },
                                                               { "type", "OutputScalarType" } };
    return irregular.count(option) != 0 ? irregular.at(option) : PipelineReporter::Spell(option);
  }

private:
  void
  ShowNote([[maybe_unused]] const std::string & text) override
  {
    vtkDebugWithObjectMacro(m_Filter, << text);
  }

  void
  ShowWarning(const std::string & text) override
  {
    vtkWarningWithObjectMacro(m_Filter, << text);
  }

  /** VTK's observers expect to be called on the thread that asked for the update. */
  void
  ShowProgress(double done) override
  {
    if (std::this_thread::get_id() == m_Caller)
    {
      m_Filter->UpdateProgress(done);
      if (m_Filter->GetAbortExecute() != 0)
      {
        throw Aborted();
      }
    }
  }

  vtkAlgorithm *  m_Filter;
  std::thread::id m_Caller = std::this_thread::get_id();
};
} // namespace

Box
ToRegion(const int * extent)
{
  Box region;
  for (int axis = 0; axis < 3; ++axis, extent += 2)
  {
    region.start[axis] = extent[0];
    region.size[axis] = std::max(extent[1] - extent[0] + 1, 0);
  }
  return region;
}

Grid
ToGrid(vtkImageData & image, const int * extent)
{
  Affine affine;
  for (int i = 0; i < 3; ++i)
  {
    affine.offset[i] = image.GetOrigin()[i];
    for (int j = 0; j < 3; ++j)
    {
      affine.matrix[i][j] = image.GetDirectionMatrix()->GetElement(i, j) * image.GetSpacing()[j];
    }
  }
  return Grid{ {}, affine }.Cropped(ToRegion(extent));
}

ParallelFor
VtkThreads(std::optional<int> threads)
{
  return [threads](std::ptrdiff_t count, const Task & task) {
    TaskQueue queue(count, task);
    if (threads)
    {
      const vtkNew<vtkMultiThreader> threader;
      threader->SetNumberOfThreads(*threads);
      threader->SetSingleMethod(
        [](void * info) -> VTK_THREAD_RETURN_TYPE {
          static_cast<TaskQueue *>(static_cast<vtkMultiThreader::ThreadInfo *>(info)->UserData)->Work();
          return VTK_THREAD_RETURN_VALUE;
        },
        &queue);
      threader->SingleMethodExecute();
    }
    else
    {
      auto work = [&](vtkIdType, vtkIdType) { queue.Work(); };
      vtkSMPTools::For(0, std::max(vtkSMPTools::GetEstimatedNumberOfThreads(), 1), 1, work);
    }
    queue.Finish();
  };
}

bool
RunVtkFilter(vtkAlgorithm &         filter,
             const VtkOptions &     options,
             VtkResults &           results,
             vtkImageData &         image,
             vtkInformationVector & maps,
             const VtkTarget &      target,
             const ParallelFor &    threads)
{
  try
  {
    Job       job;
    Request & request = job.request;
    request.settings = options.settings;
    request.settings.domainScales = { options.mapScale };
    request.image = ToGrid(image, image.GetExtent());
    request.reference = target.grid;
    request.points = target.points;
    request.inner = target.inner;
    request.subdomain = target.subdomain;
    request.transform = ToTransform(options.transform);
    if (options.domainTransform)
    {
      request.domainTransform = ToTransform(options.domainTransform);
    }

    const Voxels input = ToVoxels(image.GetPointData()->GetScalars(), request.image.size);
    const Voxels output = ToVoxels(target.array, target.region.size);
    job.series = SeriesOf(input.volumes);
    job.fields = ToInputImage({}, {}, image).fields;
    vtkMTimeType time = image.GetMTime();
    job.output = target.region;
    job.type = output.volumes.at(0).type;
    for (int i = 0; i < maps.GetNumberOfInformationObjects(); ++i)
    {
      const std::string & option = options.mapsOption;
      time = std::max(time, vtkImageData::GetData(&maps, i)->GetMTime());
      job.images.push_back(
        ToInputImage(option, option == "domain" ? Text("map ", i) : "the " + option, *vtkImageData::GetData(&maps, i)));
    }
    if (options.covariate)
    {
      job.images.push_back(ToInputImage(CovariateInput, "the covariate", *options.covariate));
    }
    if (options.variance)
    {
      job.images.push_back(ToInputImage(VarianceInput, "the variance", *options.variance));
    }
    if (options.mask)
    {
      job.images.push_back(ToInputImage("mask", "the mask", *options.mask));
    }
    if (options.regions)
    {
      job.images.push_back(ToInputImage(RegionsInput, "the regions", *options.regions));
    }
    job.regionNames = options.regionNames;
    job.inMemory = options.outputs;
    job.inMemory.insert(MainOutput);
    job.openImage = [&](const ImageOutput & wanted) {
      if (wanted.name == MainOutput)
      {
        return SinkInto(output.volumes);
      }
      if (wanted.name == UncertaintyOutput)
      {
        results.uncertainty = vtkSmartPointer<vtkFloatArray>::New();
        results.uncertainty->SetName("Uncertainty");
        results.uncertainty->SetNumberOfComponents(static_cast<int>(wanted.volumes));
        results.uncertainty->SetNumberOfTuples(Count(wanted.grid.size));
        return SinkInto(ToVoxels(results.uncertainty, wanted.grid.size).volumes);
      }
      const auto & made = results.images[wanted.name] = vtkSmartPointer<vtkImageData>::New();
      made->CopyStructure(&image);
      made->AllocateScalars(VTK_FLOAT, static_cast<int>(wanted.volumes));
      return SinkInto(ToVoxels(made->GetPointData()->GetScalars(), wanted.grid.size).volumes);
    };

    VtkReporter reporter(filter, results.said);
    if (std::exchange(results.inputsTime, time) != time) // as at another time step
    {
      results.pieces = {};
      reporter.said = {};
    }
    results.outcome = target.points ? Execute(job, threads, reporter) : results.pieces.Make(job, threads, reporter);
    results.table = job.Wants(TableOutput) ? ToVtkTable(results.outcome.table) : nullptr;
    return true;
  }
  catch (const Aborted &)
  {
    return false;
  }
  catch (const std::exception & error)
  {
    vtkErrorWithObjectMacro(&filter, << error.what());
    return false;
  }
}

void
RequestWholeImages(vtkInformationVector & port)
{
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  for (int i = 0; i < port.GetNumberOfInformationObjects(); ++i)
  {
    vtkInformation * information = port.GetInformationObject(i);
    information->Set(Pipeline::UPDATE_EXTENT(), information->Get(Pipeline::WHOLE_EXTENT()), 6);
    information->Set(Pipeline::UPDATE_PIECE_NUMBER(), 0);
    information->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), 1);
  }
}
} // namespace dii::detail
