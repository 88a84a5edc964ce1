name: ITK remote module

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  module:
    strategy:
      fail-fast: false
      matrix:
        itk: [v5.4.4, v6.0b01]
    uses: InsightSoftwareConsortium/ITKRemoteModuleBuildTestPackageAction/.github/workflows/build-test-cxx.yml@v5.4.5
    with:
      itk-git-tag: ${{ matrix.itk }}
      itk-cmake-options: >-
        -DITK_BUILD_DEFAULT_MODULES:BOOL=OFF -DModule_ITKImageGrid:BOOL=ON -DModule_ITKGoogleTest:BOOL=ON
        -DModule_ITKTestKernel:BOOL=ON
      cmake-options: DII_USE_HIGHWAY:BOOL=OFF
