// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/transform_source.h"

#include "io/image_file.h"
#include "itkDomainInformedCoreAdaptors.h"
#include "itkTransformFactoryBase.h"
#include "itk_H5Cpp.h"

#include "itk_zlib.h"

namespace dii::detail
{
namespace
{
using TransformBase = itk::TransformBaseTemplate<double>;

TransformBase::Pointer
Create(const std::string & type)
{
  itk::TransformFactoryBase::GetFactory();
  const itk::LightObject::Pointer object = itk::ObjectFactoryBase::CreateInstance(type.c_str());
  if (object)
  {
    object->UnRegister(); // CreateInstance leaves a reference for its caller
  }
  return dynamic_cast<TransformBase *>(object.GetPointer());
}

TransformBase::ParametersType
ToParameters(const std::vector<double> & values)
{
  TransformBase::ParametersType parameters(values.size());
  std::copy(values.begin(), values.end(), parameters.begin());
  return parameters;
}

/** Older versions of ITK misspelt the names of the data sets. */
std::vector<double>
ReadNumbers(const H5::Group & group, const std::string & kind)
{
  for (const std::string & name : { "Transform" + kind, "Tranform" + kind })
  {
    if (group.nameExists(name))
    {
      const H5::DataSet set = group.openDataSet(name);
      const auto        count = set.getSpace().getSimpleExtentNpoints();
      RequireMemory(static_cast<double>(count) * sizeof(double), "the transform");
      std::vector<double> numbers(count);
      set.read(numbers.data(), H5::PredType::NATIVE_DOUBLE);
      return numbers;
    }
  }
  return {};
}

class Source : public TransformSource
{
public:
  Source(Reporter & reporter, std::vector<std::string> & files)
    : m_Reporter(reporter)
    , m_Files(files)
  {}

  std::string
  Bytes(const std::string & path, std::size_t most) override
  {
    return ReadBytes(path, most);
  }

  std::optional<FieldImage>
  Field(const std::string & path) override
  {
    if (!IsImageName(path))
    {
      return std::nullopt;
    }
    const auto          reader = std::make_shared<ImageReader>(path, m_Reporter);
    const ImageHeader & header = reader->Header();
    m_Files.insert(m_Files.end(), header.files.begin(), header.files.end());
    return FieldImage{ { header.grid, header.voxelSize },
                       reader->ReadAll(),
                       reader,
                       header.series.size() == 1,
                       header.intent.code,
                       header.intent.parameters[0],
                       header.intent.name,
                       header.description };
  }

  std::vector<TransformRecord>
  Hdf5(const std::string & path) override
  {
    H5::Exception::dontPrint();
    std::vector<TransformRecord> records;
    try
    {
      const H5::H5File file(path, H5F_ACC_RDONLY);
      for (std::string name;
           file.nameExists("TransformGroup") && file.nameExists(name = Text("TransformGroup/", records.size()));)
      {
        const H5::Group group = file.openGroup(name);
        if (!group.nameExists("TransformType"))
        {
          return {};
        }
        const H5::DataSet type = group.openDataSet("TransformType");
        if (type.getSpace().getSimpleExtentNpoints() != 1)
        {
          return {};
        }
        records.push_back({ "", ReadNumbers(group, "Parameters"), ReadNumbers(group, "FixedParameters") });
        type.read(records.back().type, type.getStrType());
      }
    }
    catch (const H5::Exception & error)
    {
      Fail("it is corrupt, or not an ITK transform file: ", error.getDetailMsg());
    }
    return records;
  }

  std::string
  Inflated(const std::string & bytes) override
  {
    for (uLongf room = 1 << 16; room < 1 << 30; room *= 4)
    {
      std::string inflated(room, '\0');
      uLongf      size = room;
      const int   status = uncompress(
        reinterpret_cast<Bytef *>(inflated.data()), &size, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
      if (status != Z_BUF_ERROR)
      {
        return inflated.substr(0, status == Z_OK ? size : 0);
      }
    }
    return {};
  }

  std::optional<std::pair<std::size_t, std::size_t>>
  CountsOf(const std::string & type) override
  {
    const TransformBase::Pointer transform = Create(type);
    if (!transform)
    {
      return std::nullopt;
    }
    return std::pair(transform->GetNumberOfParameters(), transform->GetFixedParameters().size());
  }

  Transform
  ByItk(const TransformRecord & record) override
  {
    const TransformBase::Pointer transform = Create(record.type);
    try
    {
      transform->SetFixedParameters(ToParameters(record.fixedParameters));
      transform->SetParametersByValue(ToParameters(record.parameters));
    }
    catch (const itk::ExceptionObject & error)
    {
      Fail("ITK refuses the transform: ", error.GetDescription());
    }
    if (const auto * solid = dynamic_cast<const itk::Transform<double, 3, 3> *>(transform.GetPointer()))
    {
      return itk::detail::ToCoreTransform(solid);
    }
    return itk::detail::ToCoreTransform(&dynamic_cast<const itk::Transform<double, 2, 2> &>(*transform));
  }

private:
  Reporter &                 m_Reporter;
  std::vector<std::string> & m_Files;
};
} // namespace

std::unique_ptr<TransformSource>
MakeTransformSource(Reporter & reporter, std::vector<std::string> & files)
{
  return std::make_unique<Source>(reporter, files);
}
} // namespace dii::detail
