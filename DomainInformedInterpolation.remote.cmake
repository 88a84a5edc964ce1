# For ITK's Modules/Remote. The address is a placeholder, and ITK wants a commit's hash as the tag.
itk_fetch_module(
  DomainInformedInterpolation
  "Resamples a coarse image with the help of fine maps of the subdomains that lie underneath."
  MODULE_COMPLIANCE_LEVEL 2
  GIT_REPOSITORY https://example.org/DomainInformedInterpolation.git
  GIT_TAG main
)
