#include "io/itk_transforms.h"

#include "itkDomainInformedCoreAdaptors.h"
#include "itkHDF5TransformIO.h"
#include "itkTransformFactoryBase.h"
#include "itk_H5Cpp.h"

namespace dii::detail
{
namespace
{
using TransformBase = itk::TransformBaseTemplate<double>;

bool
Contains(const std::string & text, const char * part)
{
  return text.find(part) != std::string::npos;
}

TransformBase::ParametersType
ToParameters(const std::vector<double> & values)
{
  TransformBase::ParametersType parameters(values.size());
  std::copy(values.begin(), values.end(), parameters.begin());
  return parameters;
}

TransformBase::Pointer
Build(const TransformRecord & record)
{
  std::string type = record.type;
  if (const std::size_t at = type.find("_float_"); at != std::string::npos)
  {
    type.replace(at, 7, "_double_");
  }
  itk::TransformFactoryBase::GetFactory();
  const itk::LightObject::Pointer object = itk::ObjectFactoryBase::CreateInstance(type.c_str());
  if (object)
  {
    object->UnRegister(); // CreateInstance leaves a reference for its caller
  }
  TransformBase::Pointer transform = dynamic_cast<TransformBase *>(object.GetPointer());
  if (!transform || Contains(type, "Kernel") || Contains(type, "Velocity"))
  {
    Fail("the transform type '",
         type.substr(0, type.find_first_not_of("_0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")),
         "' is not supported");
  }
  if (Contains(type, "Composite"))
  {
    return transform;
  }

  const auto requireCount = [&](const char * what, std::size_t given, double needed) {
    if (static_cast<double>(given) != needed)
    {
      Fail("the ", record.type, " has ", given, what, ", but needs ", needed);
    }
  };
  const unsigned int  dimension = transform->GetInputSpaceDimension();
  const bool          onGrid = Contains(type, "BSpline") || Contains(type, "DisplacementField");
  std::vector<double> fixed = record.fixedParameters;
  if (Contains(type, "Euler3D") && fixed.size() == 3)
  {
    fixed.push_back(0); // older files do not state the order of rotations
  }
  requireCount(" fixed parameters",
               fixed.size(),
               onGrid ? std::size_t{ dimension } * (dimension + 3) : transform->GetFixedParameters().size());
  double needed = onGrid ? dimension : static_cast<double>(transform->GetNumberOfParameters());
  for (unsigned int axis = 0; onGrid && axis < dimension; ++axis)
  {
    if (fixed[axis] < (Contains(type, "BSpline") ? 4 : 1) || fixed[axis] != std::floor(fixed[axis]))
    {
      Fail("the ", record.type, " has a grid of size ", fixed[axis]);
    }
    needed *= fixed[axis];
  }
  requireCount(" parameters", record.parameters.size(), needed);
  transform->SetFixedParameters(ToParameters(fixed));
  transform->SetParametersByValue(ToParameters(record.parameters));
  return transform;
}

template <typename TTransforms>
TransformList
ToMappings(const TTransforms & transforms)
{
  TransformList list;
  bool          isComposite = false;
  for (const auto & transform : transforms)
  {
    list.dimension = static_cast<int>(transform->GetInputSpaceDimension());
    if (Contains(transform->GetNameOfClass(), "Composite"))
    {
      isComposite = true;
    }
    else if (const auto * solid = dynamic_cast<const itk::Transform<double, 3, 3> *>(transform.GetPointer()))
    {
      list.mappings.push_back(itk::detail::ToCoreTransform(solid));
    }
    else if (const auto * flat = dynamic_cast<const itk::Transform<double, 2, 2> *>(transform.GetPointer()))
    {
      list.mappings.push_back(itk::detail::ToCoreTransform(flat));
    }
    else
    {
      Fail("the transform has dimension ", list.dimension, ", not 2 or 3");
    }
  }
  if (list.mappings.empty())
  {
    Fail("the file holds no transform");
  }
  if (isComposite) // ITK applies the last one first
  {
    Transform whole;
    for (const Transform & part : list.mappings)
    {
      whole = part.Then(whole);
    }
    list.mappings = { whole };
  }
  return list;
}
} // namespace

TransformList
BuildItkTransforms(const std::vector<TransformRecord> & records)
{
  std::vector<TransformBase::Pointer> transforms;
  try
  {
    std::transform(records.begin(), records.end(), std::back_inserter(transforms), Build);
  }
  catch (const itk::ExceptionObject & error)
  {
    Fail("ITK refuses the transform: ", error.GetDescription());
  }
  return ToMappings(transforms);
}

TransformList
ReadHdf5Transforms(const std::string & path)
{
  H5::Exception::dontPrint();
  const auto reader = itk::HDF5TransformIOTemplate<double>::New();
  reader->SetFileName(path);
  try
  {
    reader->Read();
  }
  catch (const itk::ExceptionObject & error)
  {
    const std::string cause = error.GetDescription();
    Fail("it is corrupt, or not an ITK transform file: ", cause.substr(0, cause.find('\n')));
  }
  catch (const H5::Exception & error)
  {
    Fail("it is corrupt, or not an ITK transform file: ", error.getDetailMsg());
  }
  return ToMappings(reader->GetTransformList());
}
} // namespace dii::detail
