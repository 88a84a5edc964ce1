"""Saves and loads real MRML nodes. It runs in its own process, since slicer-core brings its own ITK.

write: reads scene.npz and saves its nodes as Slicer does for a module.
read FILE: loads a result into result.npz.
"""

import sys

import numpy as np
import slicer
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

scene = slicer.vtkMRMLScene()


def matrix_of(array):
    matrix = vtk.vtkMatrix4x4()
    matrix.DeepCopy(array.ravel())
    return matrix


def fill(image, array):
    image.SetDimensions(array.shape)
    image.GetPointData().SetScalars(numpy_to_vtk(array.ravel(order="F"), deep=True))
    return image


def volume(array, affine):
    node = scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode")
    node.SetAndObserveImageData(fill(vtk.vtkImageData(), array))
    node.SetIJKToRASMatrix(matrix_of(affine))
    return node


def transfer(node, storage, name, reading=False):
    scene.AddNode(storage)
    storage.SetFileName(name)
    assert storage.ReadData(node) if reading else storage.WriteData(node)


def write():
    given = np.load("scene.npz")
    transfer(
        volume(given["samples"], given["affine"]), slicer.vtkMRMLVolumeArchetypeStorageNode(), "volume.nrrd"
    )
    for i, each in enumerate(given["maps"]):
        transfer(
            volume(each, given["fine_affine"]), slicer.vtkMRMLVolumeArchetypeStorageNode(), f"map{i}.nrrd"
        )

    sequence = scene.AddNode(slicer.vtkMRMLSequenceNode())
    for i in range(given["series"].shape[3]):
        sequence.SetDataNodeAtValue(volume(given["series"][..., i], given["affine"]), str(2.5 * i))
    transfer(sequence, slicer.vtkMRMLVolumeSequenceStorageNode(), "sequence.nrrd")

    segmentation = scene.AddNewNodeByClass("vtkMRMLSegmentationNode")
    for i, mask in enumerate(given["segments"]):
        image = fill(slicer.vtkOrientedImageData(), mask.astype("u1"))
        image.SetImageToWorldMatrix(matrix_of(given["fine_affine"]))
        segmentation.AddSegmentFromBinaryLabelmapRepresentation(image, f"segment {i}")
    transfer(segmentation, slicer.vtkMRMLSegmentationStorageNode(), "segments.seg.nrrd")

    transform = scene.AddNewNodeByClass("vtkMRMLLinearTransformNode")
    transform.SetMatrixTransformToParent(matrix_of(given["to_parent"]))
    transfer(transform, slicer.vtkMRMLTransformStorageNode(), "transform.h5")


def read(name):
    times = []
    if "sequence" in name:
        sequence = scene.AddNode(slicer.vtkMRMLSequenceNode())
        transfer(sequence, slicer.vtkMRMLVolumeSequenceStorageNode(), name, reading=True)
        times = [float(sequence.GetNthIndexValue(i)) for i in range(sequence.GetNumberOfDataNodes())]
        node = sequence.GetNthDataNode(len(times) - 1)
    else:
        node = scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode")
        transfer(node, slicer.vtkMRMLVolumeArchetypeStorageNode(), name, reading=True)
    image, matrix = node.GetImageData(), vtk.vtkMatrix4x4()
    node.GetIJKToRASMatrix(matrix)
    values = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions(), order="F")
    np.savez("result.npz", values=values, affine=np.reshape(matrix.GetData(), (4, 4)), times=times)


{"write": write, "read": read}[sys.argv[1]](*sys.argv[2:])
