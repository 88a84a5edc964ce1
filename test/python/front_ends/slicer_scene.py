"""Runs the module through Slicer's own logic, on real MRML nodes. It has its own process, since
slicer-core brings its own ITK.

slicer_scene.py MODULE: reads scene.npz, makes each run, and saves what came back as NAME.npz.
"""

import ctypes
import os
import sys
from pathlib import Path

import numpy as np
import slicer
import slicer_core
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

given, scene = np.load("scene.npz"), slicer.vtkMRMLScene()


def describe(logic, program):
    """ModuleDescription is not wrapped for Python, so its C++ functions are called by their linker names."""
    folder = Path(slicer_core.__file__).parent
    base = ctypes.CDLL(folder / "libvtkSlicerBaseLogic.so")
    parsing = ctypes.CDLL(folder / "third_party.libs/libModuleDescriptionParser.so")

    def string(text):
        made = ctypes.create_string_buffer(64)
        base._ZNSsC1EPKcRKSaIcE(made, text, made)
        return made

    description, parser = ctypes.create_string_buffer(1 << 16), ctypes.create_string_buffer(1 << 12)
    parsing._ZN17ModuleDescriptionC1Ev(description)
    xml = string(program.with_suffix(".xml").read_bytes())
    assert parsing._ZN23ModuleDescriptionParser5ParseERKSsR17ModuleDescription(parser, xml, description) == 0
    parsing._ZN17ModuleDescription7SetTypeERKSs(description, string(b"CommandLineModule"))
    parsing._ZN17ModuleDescription9SetTargetERKSs(description, string(bytes(program)))
    address = ctypes.c_void_p(int(logic.__this__.split("_")[1], 16))
    base._ZN23vtkSlicerCLIModuleLogic27SetDefaultModuleDescriptionERK17ModuleDescription(address, description)


def start(program):
    for name in ("CommandLineModule", "Sequence", "SequenceStorage", "VolumeSequenceStorage"):
        if not scene.IsNodeClassRegistered(kind := f"vtkMRML{name}Node"):
            scene.RegisterNodeClass(getattr(slicer, kind)())
    scene.SetCacheManager(slicer.vtkCacheManager())
    application, logic = slicer.vtkSlicerApplicationLogic(), slicer.vtkSlicerCLIModuleLogic()
    application.SetMRMLScene(scene)
    application.SetTemporaryPath(os.getcwd())
    application.CreateProcessingThread()
    logic.SetMRMLScene(scene)
    logic.SetMRMLApplicationLogic(application)
    describe(logic, program)
    return application, logic


def matrix_of(array):
    matrix = vtk.vtkMatrix4x4()
    matrix.DeepCopy(array.ravel())
    return matrix


def fill(image, array):
    image.SetDimensions(array.shape[:3])
    image.GetPointData().SetScalars(numpy_to_vtk(array.reshape(-1, *array.shape[3:], order="F"), deep=True))
    return image


def volume(array, affine, kind="Scalar"):
    node = scene.AddNewNodeByClass(f"vtkMRML{kind}VolumeNode")
    node.SetAndObserveImageData(fill(vtk.vtkImageData(), array))
    node.SetIJKToRASMatrix(matrix_of(affine))
    return node


def sequence():
    node = scene.AddNode(slicer.vtkMRMLSequenceNode())
    node.SetIndexName("delay")
    for i in range(given["series"].shape[3]):
        node.SetDataNodeAtValue(volume(given["series"][..., i], given["affine"]), str(2.5 * i))
    return node


def segmentation():
    node = scene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    for i, mask in enumerate(given["segments"]):
        image = fill(slicer.vtkOrientedImageData(), mask.astype("u1"))
        image.SetImageToWorldMatrix(matrix_of(given["fine_affine"]))
        node.AddSegmentFromBinaryLabelmapRepresentation(image, f"segment {i}")
    return node


def label_map():
    colours = scene.AddNewNodeByClass("vtkMRMLColorTableNode")
    colours.SetTypeToUser()
    colours.SetNumberOfColors(3)
    for label, name in enumerate(("Background", "grey", "white")):
        colours.SetColor(label, name, 0.5, 0.5, 0.5, 1)
    node = volume(given["labels"], given["fine_affine"], "LabelMap")
    node.CreateDefaultDisplayNodes()
    node.GetDisplayNode().SetAndObserveColorNodeID(colours.GetID())
    return node


def transform(kind, inverse=False):
    field = fill(vtk.vtkImageData(), np.sin(np.moveaxis(np.indices((12,) * 3), 0, -1)[..., ::-1] / 2))
    field.SetSpacing(10, 10, 10)
    field.SetOrigin(-55, -55, -55)
    if kind == "linear":
        made = vtk.vtkTransform()
        made.SetMatrix(matrix_of(given["rigid"]))
    elif kind == "grid":
        made = slicer.vtkOrientedGridTransform()
        made.SetDisplacementGridData(field)
    else:
        made = slicer.vtkOrientedBSplineTransform()
        made.SetCoefficientData(field)
        made.SetBorderModeToZero()
        made.SetBulkTransformMatrix(matrix_of(given["rigid"]))
    node = scene.AddNewNodeByClass("vtkMRMLTransformNode")
    node.SetAndObserveTransformFromParent(made)
    if inverse:
        node.GetTransformToParent().Update()  # or Slicer cannot save it
        node.Inverse()
    return node


def run(logic, name, **chosen):
    node = logic.CreateNodeInScene()
    for parameter, value in chosen.items():
        node.SetParameterAsString(parameter, value if isinstance(value, str) else value.GetID())
    logic.ApplyAndWait(node, False)
    saved = {"status": node.GetStatusString(), "errors": node.GetErrorText(), "log": node.GetOutputText()}
    saved["verdict"] = node.GetParameterAsString("verdict")
    if table := chosen.get("table") and chosen["table"].GetTable():
        for column in map(table.GetColumn, range(table.GetNumberOfColumns())):
            saved[column.GetName()] = [
                column.GetVariantValue(i).ToString() for i in range(table.GetNumberOfRows())
            ]
        np.savez(name, **saved)
        return
    result = chosen.get("uncertainty", chosen.get("outputVolume", chosen.get("outputSequence")))
    if "sequenceFile" in chosen:
        result, storage = (
            scene.AddNode(slicer.vtkMRMLSequenceNode()),
            scene.AddNode(slicer.vtkMRMLVolumeSequenceStorageNode()),
        )
        storage.SetFileName(chosen["sequenceFile"])
        storage.ReadData(result)
    if result.IsA("vtkMRMLSequenceNode"):
        times = [float(result.GetNthIndexValue(i)) for i in range(result.GetNumberOfDataNodes())]
        saved |= {"times": times, "index": result.GetIndexName()}
        result = result.GetNthDataNode(len(times) - 1)
    if image := result.GetImageData():
        result.GetIJKToRASMatrix(matrix := vtk.vtkMatrix4x4())
        saved["affine"] = np.reshape(matrix.GetData(), (4, 4))
        saved["values"] = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(
            image.GetDimensions(), order="F"
        )
    if "transform" in chosen:  # where Slicer itself takes the output's voxels
        saved["moved"] = [
            chosen["transform"].GetTransformFromParent().TransformDoublePoint(x) for x in given["points"]
        ]
    np.savez(name, **saved)


def main(program):
    application, logic = start(Path(program))
    maps = {f"map{2 * i + 1}": volume(each, given["fine_affine"]) for i, each in enumerate(given["maps"])}

    def on_volume(name, **chosen):
        ends = {
            "inputVolume": volume(given["samples"], given["affine"]),
            "outputVolume": scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode"),
        }
        run(logic, name, **{"method": "unmix", **ends, **chosen})

    for method in ("dili", "unmix"):
        on_volume(method, method=method, transform=transform("linear"), **maps)
    for kind in ("grid", "bulk"):
        on_volume(kind, transform=transform(kind), domainTransform=transform("linear", True), **maps)
        on_volume(
            f"inverse {kind}",
            transform=transform(kind, True),
            domainTransform=transform("linear", True),
            **maps,
        )
    on_volume("default", transform=transform("grid"), **maps)
    on_volume("inverted clone", transform=transform("grid"), domainTransform=transform("grid", True), **maps)
    on_volume(
        "mask",
        mask=volume(np.uint8(given["samples"] > 0.5), given["affine"], "LabelMap"),
        fill="-3",
        method="dili",
        **maps,
    )
    on_volume("no maps")
    on_volume(
        "uncertainty", method="auto", uncertainty=scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode"), **maps
    )
    for name, chosen in {
        "segments": {"segmentation": segmentation()},
        "label map": {"segmentation": label_map()},
        "label atlas": {"regions": label_map()},
    }.items():
        on_volume(name, table=scene.AddNewNodeByClass("vtkMRMLTableNode"), **chosen)
    table = scene.AddNewNodeByClass("vtkMRMLTableNode")
    run(
        logic,
        "table",
        inputVolume=volume(given["samples"], given["affine"]),
        regions=segmentation(),
        table=table,
        relativeto="segment 2",
    )
    options = {
        "inputSequence": sequence(),
        "segmentation": segmentation(),
        "referenceVolume": maps["map1"],
        "method": "unmix",
    }
    run(logic, "clone", outputSequence=sequence(), **options)
    run(logic, "file", sequenceFile=os.path.abspath("out.seq.nrrd"), **options)
    application.TerminateProcessingThread()


main(sys.argv[1])
