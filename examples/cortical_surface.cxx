// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// cortical-surface PIAL.vtp WHITE.vtp IMAGE.vti MAPS.vti OUT.png
// Puts an image on a cortical surface by plain probing and by both methods, and renders the three off
// screen. figures.py supplies nilearn's motor contrast and fsaverage5.

#include "vtkDomainInformedProbeFilter.h"

#include <vtkActor.h>
#include <vtkCamera.h>
#include <vtkColorTransferFunction.h>
#include <vtkNew.h>
#include <vtkPNGWriter.h>
#include <vtkPolyDataMapper.h>
#include <vtkPolyDataNormals.h>
#include <vtkProbeFilter.h>
#include <vtkProperty.h>
#include <vtkRenderWindow.h>
#include <vtkRenderer.h>
#include <vtkScalarBarActor.h>
#include <vtkTextActor.h>
#include <vtkTextProperty.h>
#include <vtkWindowToImageFilter.h>
#include <vtkXMLImageDataReader.h>
#include <vtkXMLPolyDataReader.h>

namespace
{
void
AddPanel(vtkRenderWindow * window, int column, const char * title, vtkAlgorithm * probe)
{
  const vtkNew<vtkColorTransferFunction> colours;
  colours->AddRGBPoint(-8, 0, 0.2, 0.7);
  colours->AddRGBPoint(0, 0.92, 0.92, 0.92);
  colours->AddRGBPoint(4, 1, 0.7, 0.2);
  colours->AddRGBPoint(8, 0.75, 0, 0.05);
  colours->AddRGBPoint(12, 0.25, 0, 0.1);
  const vtkNew<vtkPolyDataNormals> normals;
  normals->SetInputConnection(probe->GetOutputPort());
  normals->SplittingOff();
  const vtkNew<vtkPolyDataMapper> mapper;
  mapper->SetInputConnection(normals->GetOutputPort());
  mapper->SetLookupTable(colours);
  const vtkNew<vtkActor> cortex;
  cortex->SetMapper(mapper);
  cortex->GetProperty()->SetAmbient(0.15);

  const vtkNew<vtkTextActor> label;
  label->SetInput(title);
  label->SetPosition(20, 400);
  label->GetTextProperty()->SetFontSize(22);
  label->GetTextProperty()->SetColor(0, 0, 0);
  const vtkNew<vtkScalarBarActor> bar;
  bar->SetLookupTable(colours);
  bar->SetOrientationToHorizontal();
  bar->SetPosition(0.2, 0.01);
  bar->SetPosition2(0.6, 0.08);
  bar->SetNumberOfLabels(6);
  bar->SetLabelFormat("%.0f");
  bar->GetLabelTextProperty()->ShallowCopy(label->GetTextProperty());

  const vtkNew<vtkRenderer> renderer;
  renderer->SetViewport(column / 3.0, 0, (column + 1) / 3.0, 1);
  renderer->SetBackground(1, 1, 1);
  renderer->AddActor(cortex);
  renderer->AddViewProp(label);
  renderer->AddViewProp(bar);
  renderer->GetActiveCamera()->SetPosition(1, 0, 0.6);
  renderer->GetActiveCamera()->SetViewUp(0, 0, 1);
  renderer->ResetCamera();
  renderer->GetActiveCamera()->Zoom(1.3);
  window->AddRenderer(renderer);
}
} // namespace

int
main(int argc, char ** argv)
{
  const vtkNew<vtkXMLPolyDataReader>  surface;
  const vtkNew<vtkXMLPolyDataReader>  inner;
  const vtkNew<vtkXMLImageDataReader> image;
  const vtkNew<vtkXMLImageDataReader> maps;
  if (argc != 6 || surface->CanReadFile(argv[1]) == 0 || inner->CanReadFile(argv[2]) == 0 ||
      image->CanReadFile(argv[3]) == 0 || maps->CanReadFile(argv[4]) == 0)
  {
    std::cerr << "usage: cortical-surface PIAL.vtp WHITE.vtp IMAGE.vti MAPS.vti OUT.png\n";
    return 1;
  }
  surface->SetFileName(argv[1]);
  inner->SetFileName(argv[2]);
  image->SetFileName(argv[3]);
  maps->SetFileName(argv[4]);

  const vtkNew<vtkRenderWindow> window;
  window->SetOffScreenRendering(1);
  window->SetSize(1500, 440);

  const vtkNew<vtkProbeFilter> linear;
  linear->SetInputConnection(surface->GetOutputPort());
  linear->SetSourceConnection(image->GetOutputPort());
  AddPanel(window, 0, "vtkProbeFilter, at the pial surface", linear);

  for (const bool unmix : { false, true })
  {
    const vtkNew<vtkDomainInformedProbeFilter> probe;
    probe->SetInputConnection(surface->GetOutputPort());
    probe->SetInnerSurfaceConnection(inner->GetOutputPort());
    probe->SetSourceConnection(image->GetOutputPort());
    probe->SetSubdomainConnection(maps->GetOutputPort());
    probe->SetMissingValue(0); // outside the brain
    probe->SetMethod(unmix ? "unmix" : "dili");
    AddPanel(window, unmix ? 2 : 1, unmix ? "unmix: grey matter's own value" : "dili, between the surfaces", probe);
  }

  window->Render();
  const vtkNew<vtkWindowToImageFilter> picture;
  picture->SetInput(window);
  picture->ReadFrontBufferOff();
  const vtkNew<vtkPNGWriter> writer;
  writer->SetInputConnection(picture->GetOutputPort());
  writer->SetFileName(argv[5]);
  writer->Write();
  return writer->GetErrorCode() == 0 ? 0 : 1;
}
