// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Prints, as CSV, the curves of the paper's figure 1. figures.py draws them.

#include "itkDomainInformedInterpolateImageFunction.h"
#include "itkImage.h"
#include "itkLinearInterpolateImageFunction.h"

#include <iostream>

namespace
{
using Line = itk::Image<double, 1>;
using Dili = itk::DomainInformedInterpolateImageFunction<Line>;

/** A fast transition, a slow one, and one that is symmetric about a sample. */
double
FirstSubdomain(double x)
{
  return std::clamp(x < 4 ? (2.75 - x) * 4 : std::min((x - 5) / 3, (13 - x) / 2), 0.0, 1.0);
}

/** Each subdomain has a signal of its own, and the larger subdomain prevails. */
double
Signal(double x)
{
  const double share = 1 / (1 + std::exp(-25 * (FirstSubdomain(x) - 0.5)));
  return share * (0.8 + 0.1 * std::sin(x * 1.1)) + (1 - share) * (0.2 + 0.08 * std::cos(x * 1.4));
}

void
PrintCurves()
{
  const auto samples = Line::New();
  samples->SetRegions(Line::SizeType{ 16 });
  samples->Allocate();
  for (int k = 0; k < 16; ++k)
  {
    samples->SetPixel({ k }, Signal(k));
  }

  const auto maps = Dili::SubdomainImageType::New();
  maps->SetRegions(Line::SizeType{ 61 });
  maps->SetSpacing(Line::SpacingType(0.25));
  maps->SetNumberOfComponentsPerPixel(2);
  maps->Allocate();
  for (int i = 0; i < 61; ++i)
  {
    maps->GetPixel({ i })[0] = static_cast<float>(FirstSubdomain(i / 4.0));
    maps->GetPixel({ i })[1] = static_cast<float>(1 - FirstSubdomain(i / 4.0));
  }

  const auto linear = itk::LinearInterpolateImageFunction<Line>::New();
  linear->SetInputImage(samples);
  const auto dili = Dili::New();
  dili->SetInputImage(samples);
  dili->SetSubdomainImage(maps);

  std::cout << "gamma,x,d,signal,linear,dili,xi_lower,xi_upper,rho,weight\n";
  for (const double gamma : { 1, 5, 10, 20, 50 })
  {
    dili->SetGamma(gamma);
    for (int step = 0; step < 1500; ++step)
    {
      Dili::ContinuousIndexType x;
      x[0] = step / 100.0;
      const auto lower = dili->ComputeBaseIndex(x);
      std::cout << gamma;
      for (const double value : { x[0],
                                  FirstSubdomain(x[0]),
                                  Signal(x[0]),
                                  linear->EvaluateAtContinuousIndex(x),
                                  dili->EvaluateAtContinuousIndex(x),
                                  dili->EvaluateXi(lower, x),
                                  dili->EvaluateXi({ lower[0] + 1 }, x),
                                  dili->EvaluateRho(x),
                                  dili->EvaluateWeights(x)[1] })
      {
        std::cout << ',' << value;
      }
      std::cout << '\n';
    }
  }
}
} // namespace

int
main()
{
  PrintCurves();
}
