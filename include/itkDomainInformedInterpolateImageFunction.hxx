/*=========================================================================
 *
 *  Copyright The DomainInformedInterpolation maintainers
 *
 *  Licensed under the Apache License, Version 2.0 (the "License");
 *  you may not use this file except in compliance with the License.
 *  You may obtain a copy of the License at
 *
 *      http://www.apache.org/licenses/LICENSE-2.0
 *
 *  Unless required by applicable law or agreed to in writing, software
 *  distributed under the License is distributed on an "AS IS" BASIS,
 *  WITHOUT WARRANTIES OR CONDITIONS OF ANY KIND, either express or implied.
 *  See the License for the specific language governing permissions and
 *  limitations under the License.
 *
 *=========================================================================*/
#ifndef itkDomainInformedInterpolateImageFunction_hxx
#define itkDomainInformedInterpolateImageFunction_hxx

#include "itkDomainInformedInterpolateImageFunction.h"

namespace itk
{
template <typename TInputImage, typename TCoordinate>
inline ::dii::detail::Cell
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::Locate(const ContinuousIndexType & index) const
{
  const ::dii::detail::Size & size = this->GetState().job.samples->size;
  return ::dii::detail::Locate(this->ToCorePoint(index), size, ::dii::detail::DiliCells);
}

template <typename TInputImage, typename TCoordinate>
auto
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateAtContinuousIndex(
  const ContinuousIndexType & index) const -> OutputType
{
  const auto & state = this->GetState();
  const auto & size = state.job.samples->size;
  const auto   cell = ::dii::detail::Locate(this->ToCorePoint(index), size, ::dii::detail::DiliCells);
  const auto   weights = state.dili->Weights(cell);
  const auto   components = static_cast<unsigned int>(state.job.series.volumes);
  const auto * image = this->m_Image.GetPointer();
  OutputType   result{};
  NumericTraits<OutputType>::SetLength(result, components);
  for (unsigned int i = 0; i < components; ++i)
  {
    const auto sampleAt = [&](const ::dii::detail::Voxel & voxel) {
      using Traits = DefaultConvertPixelTraits<typename TInputImage::PixelType>;
      if constexpr (std::is_same_v<TInputImage, Image<typename TInputImage::PixelType, ImageDimension>>)
      {
        return static_cast<double>(
          Traits::GetNthComponent(i, image->TInputImage::GetBufferPointer()[::dii::detail::Ravel(voxel, size)]));
      }
      else
      {
        IndexType at = this->m_StartIndex;
        for (unsigned int axis = 0; axis < ImageDimension; ++axis)
        {
          at[axis] += voxel[axis];
        }
        return static_cast<double>(Traits::GetNthComponent(i, image->GetPixel(at)));
      }
    };
    DefaultConvertPixelTraits<OutputType>::SetNthComponent(
      i, result, ::dii::detail::ApplyWeights(sampleAt, cell, weights));
  }
  return result;
}

template <typename TInputImage, typename TCoordinate>
auto
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::ComputeBaseIndex(
  const ContinuousIndexType & index) const -> IndexType
{
  const auto cell = this->Locate(index);
  IndexType  base = this->m_StartIndex;
  for (unsigned int i = 0; i < ImageDimension; ++i)
  {
    base[i] += cell[i].k;
  }
  return base;
}

template <typename TInputImage, typename TCoordinate>
auto
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateWeights(
  const ContinuousIndexType & index) const -> WeightsType
{
  const auto  steps = this->GetQueries().Weights(this->Locate(index));
  WeightsType weights(1 << ImageDimension);
  for (int corner = 0; corner < 1 << ImageDimension; ++corner)
  {
    weights[corner] = ::dii::detail::CornerWeight(steps, corner);
  }
  return weights;
}

template <typename TInputImage, typename TCoordinate>
double
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateXi(const IndexType &           sample,
                                                                             const ContinuousIndexType & index) const
{
  return this->GetQueries().Xi(this->ToCorePoint(ContinuousIndexType(sample), true), this->ToCorePoint(index));
}

template <typename TInputImage, typename TCoordinate>
double
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateRho(const ContinuousIndexType & index,
                                                                              unsigned int                axis) const
{
  if (axis >= ImageDimension)
  {
    itkExceptionMacro("there is no axis " << axis << " in an image of dimension " << ImageDimension);
  }
  return this->GetQueries().Rho(this->Locate(index), static_cast<int>(axis));
}
} // namespace itk

#endif
