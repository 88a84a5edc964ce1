// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "vtkDomainInformedAdaptors.h"

#include "dii/outputs/report.h"

#include <vtkAlgorithm.h>
#include <vtkDataArray.h>
#include <vtkFieldData.h>
#include <vtkGeneralTransform.h>
#include <vtkHomogeneousTransform.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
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

using HeldArrays = std::vector<vtkSmartPointer<vtkDataArray>>;

/** A view for each component. An array that does not store them side by side is copied into `held`. */
std::vector<View>
ToViews(vtkDataArray * array, const Size & size, HeldArrays & held)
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
  if (!array->HasStandardMemoryLayout())
  {
    held.push_back(vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(array->GetDataType())));
    held.back()->DeepCopy(array);
    array = held.back();
  }
  std::vector<View> views(array->GetNumberOfComponents());
  for (int i = 0; i < array->GetNumberOfComponents(); ++i)
  {
    views[i] = DenseView(array->GetVoidPointer(0), type, size, array->GetNumberOfComponents(), i);
  }
  return views;
}

MapInputs
ToMapInputs(const VtkOptions & options, vtkInformationVector & port, HeldArrays & held)
{
  MapInputs inputs{ {}, { options.mapScale }, options.groups };
  for (int i = 0; i < port.GetNumberOfInformationObjects(); ++i)
  {
    vtkImageData & image = *vtkImageData::GetData(&port, i);
    MapImage &     map = inputs.images.emplace_back();
    map.name = options.role == MapRole::Probabilities ? Text("map ", i)
                                                      : (options.role == MapRole::Labels ? "the labels" : "the guide");
    map.role = options.role;
    map.grid = ToGrid(image, image.GetExtent());
    map.volumes = ToViews(image.GetPointData()->GetScalars(), map.grid.size, held);
    for (int n = 0; n < image.GetFieldData()->GetNumberOfArrays(); ++n)
    {
      auto * field = vtkStringArray::SafeDownCast(image.GetFieldData()->GetAbstractArray(n));
      if (field && field->GetName() && field->GetNumberOfValues() > 0)
      {
        map.fields[field->GetName()] = field->GetValue(0);
      }
    }
  }
  return inputs;
}

/** Makes the images on the input's grid that the options ask for. */
void
MakeOnSamples(const VtkOptions &        options,
              Resampler &               resampler,
              vtkImageData &            image,
              const std::vector<View> & inputs,
              const ParallelFor &       threads,
              VtkResults &              results)
{
  const int  subdomains = resampler.Subdomains();
  const auto allocate = [&](vtkSmartPointer<vtkImageData> & made, std::size_t volumes) {
    HeldArrays none;
    made = vtkSmartPointer<vtkImageData>::New();
    made->CopyStructure(&image);
    made->AllocateScalars(VTK_FLOAT, subdomains * static_cast<int>(volumes));
    return ToViews(made->GetPointData()->GetScalars(), inputs.front().size, none);
  };
  if (options.generateFractions)
  {
    resampler.WriteFractions(0, allocate(results.fractions, 1), threads);
  }
  if (options.generateSubdomainValues)
  {
    const std::vector<View> views = allocate(results.subdomainValues, inputs.size());
    auto                    next = views.begin();
    for (const View & input : inputs)
    {
      resampler.WriteSubdomainValues(0, input, { next, next + subdomains }, threads);
      next += subdomains;
    }
  }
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
                                                               { "subdomain-values", "SetGenerateSubdomainValues" },
                                                               { "mask", "SetMaskData" },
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

Region
ToRegion(const int * extent)
{
  Region region;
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

std::optional<Plan>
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
    VtkReporter     reporter(filter, results.said);
    HeldArrays      held;
    const MapInputs mapInputs = ToMapInputs(options, maps, held);
    Request         request = target.request;
    request.settings = options.settings;
    request.image = ToGrid(image, image.GetExtent());
    request.maps = mapInputs.images.at(0).grid;
    request.transform = ToTransform(options.transform);
    if (options.domainTransform)
    {
      request.domainTransform = ToTransform(options.domainTransform);
    }
    request.masking.value = options.missing;
    if (vtkImageData * mask = options.mask)
    {
      const Grid grid = ToGrid(*mask, mask->GetExtent());
      request.masking.outside =
        OutsideMask(ToViews(mask->GetPointData()->GetScalars(), grid.size, held), grid, request.image, reporter);
    }
    const std::vector<View> inputs = ToViews(image.GetPointData()->GetScalars(), request.image.size, held);
    const std::vector<View> outputs = ToViews(target.array, target.region.size, held);
    std::vector<Transfer>   transfers;
    for (std::size_t i = 0; i < inputs.size(); ++i)
    {
      transfers.push_back({ inputs[i], outputs.at(i), options.fill });
    }
    AdviseHugePages(outputs[0].data, outputs[0].stride[2] * outputs[0].size[2]);

    request.volumes = static_cast<Index>(inputs.size());
    const Plan plan(request, reporter);
    if (options.generateSubdomainValues)
    {
      CheckOutput(OptionNamed("subdomain-values"), options.settings, reporter);
    }
    CheckMapInputs(mapInputs, options.settings, reporter);
    const MapStack stack = BuildMaps(mapInputs, options.settings, threads, reporter);
    Resampler      resampler(plan, BuildDomain(stack, threads));

    // The pieces of a streamed output share one study.
    vtkMTimeType latest = std::max(filter.GetMTime(), image.GetMTime());
    for (int i = 0; i < maps.GetNumberOfInformationObjects(); ++i)
    {
      latest = std::max(latest, vtkImageData::GetData(&maps, i)->GetMTime());
    }
    if (latest == results.studied)
    {
      resampler.Adopt(results.findings, threads);
    }
    resampler.Run(transfers, threads, reporter, { target.region });
    if (latest != results.studied)
    {
      MakeOnSamples(options, resampler, image, inputs, threads, results);
    }
    results.findings = *resampler.GetFindings();
    results.studied = latest;
    results.report = ReportAsJson(resampler, stack.names, reporter.said);
    return resampler.GetPlan();
  }
  catch (const Aborted &)
  {
    return std::nullopt;
  }
  catch (const std::exception & error)
  {
    vtkErrorWithObjectMacro(&filter, << error.what());
    return std::nullopt;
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
