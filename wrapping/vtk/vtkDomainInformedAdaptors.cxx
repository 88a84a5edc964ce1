#include "vtkDomainInformedAdaptors.h"

#include "dii/base/error.h"
#include "dii/domain/map_inspection.h"
#include "dii/plan.h"

#include <vtkAlgorithm.h>
#include <vtkDataArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkLinearTransform.h>
#include <vtkMatrix3x3.h>
#include <vtkMultiThreader.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkSMPTools.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include <thread>

namespace dii::detail
{
namespace
{
struct Aborted : std::exception
{
};

Grid
ToGrid(vtkImageData & image)
{
  const Region region = ToRegion(image.GetExtent());
  return { region.size, IndexToPhysical(image) * Translation(ToPoint(region.start)) };
}

Transform
ToMapping(vtkAbstractTransform * transform)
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
  return FromFunction(apply, vtkLinearTransform::SafeDownCast(transform) != nullptr);
}

MapStack
GatherMaps(const VtkOptions & options, vtkInformationVector & port, const ParallelFor & threads)
{
  MapStack maps;
  for (int i = 0; i < port.GetNumberOfInformationObjects(); ++i)
  {
    vtkImageData &          image = *vtkImageData::GetData(&port, i);
    const Grid              grid = ToGrid(image);
    const std::vector<View> views = ToViews(image.GetPointData()->GetScalars(), grid.size);
    const double            scale = options.mapScale != 0 ? options.mapScale : ScaleFor(LargestValue(views, threads));
    for (const View & view : views)
    {
      maps.Add(view, grid, scale);
    }
  }
  maps.SetBackground(options.background);
  return maps;
}

/** VTK's observers expect to be called on the thread that asked for the update. */
Progress
ReportTo(vtkAlgorithm & filter, double & done, std::mutex & mutex)
{
  return [&, caller = std::this_thread::get_id()](double share) {
    std::unique_lock lock(mutex);
    const double     now = done += share;
    lock.unlock();
    if (std::this_thread::get_id() == caller)
    {
      filter.UpdateProgress(now);
      if (filter.GetAbortExecute() != 0)
      {
        throw Aborted();
      }
    }
  };
}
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

Affine
IndexToPhysical(vtkImageData & image)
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
  return affine;
}

std::vector<View>
ToViews(vtkDataArray * array, const Size & size)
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
  std::vector<View> views(array->GetNumberOfComponents());
  for (int i = 0; i < array->GetNumberOfComponents(); ++i)
  {
    views[i] = DenseView(array->GetVoidPointer(0), type, size, array->GetNumberOfComponents(), i);
  }
  return views;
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

std::optional<Transform>
RunVtkFilter(vtkAlgorithm &         filter,
             const VtkOptions &     options,
             vtkImageData &         image,
             vtkInformationVector & maps,
             const VtkTarget &      target,
             const ParallelFor &    threads)
{
  try
  {
    const Grid              grid = ToGrid(image);
    const std::vector<View> inputs = ToViews(image.GetPointData()->GetScalars(), grid.size);
    const std::vector<View> outputs = ToViews(target.array, target.region.size);
    const MapStack          gathered = GatherMaps(options, maps, threads);
    const Transform         transform = ToMapping(options.transform);
    const Transform         domainTransform = options.domainTransform ? ToMapping(options.domainTransform)
                                                                      : DefaultDomainTransform(transform, "SetDomainTransform");
    RequireOverlap(grid, domainTransform, gathered.GetGrid());

    const auto model = std::make_shared<Model>(
      options.settings, grid, std::make_shared<Domain>(gathered, threads), domainTransform, threads);
    const Transform       toSamples = target.toPhysical.Then(transform).Then(grid.ToIndex());
    std::vector<Transfer> transfers;
    for (std::size_t i = 0; i < inputs.size(); ++i)
    {
      transfers.push_back({ inputs[i], outputs.at(i), options.fill });
    }
    AdviseHugePages(outputs[0].data, outputs[0].stride[2] * outputs[0].size[2]);
    double     done = 0;
    std::mutex mutex;
    Resampler(model, toSamples, target.region, Resampler::Mode::Fast, threads)
      .Run(transfers, threads, ReportTo(filter, done, mutex));
    return toSamples;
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
