itk_module(DomainInformedInterpolation
  DEPENDS
    ITKCommon
    ITKImageFunction
    ITKImageGrid
    ITKTransform
  TEST_DEPENDS
    ITKGoogleTest
  DESCRIPTION
    "Resamples a coarse image with the help of fine maps of the subdomains that lie underneath."
  EXCLUDE_FROM_DEFAULT
)
