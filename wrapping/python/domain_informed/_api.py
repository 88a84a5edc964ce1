"""The public functions."""

from __future__ import annotations

import json
from collections.abc import Mapping
from math import prod
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._fields import Fields, has_fields
from ._image_files import adapt
from ._images import ArrayImage, Image, is_array
from ._messages import progress_of
from ._options import (
    DomainOptions,
    Method,
    ResampleOptions,
    SampleOptions,
    output_type,
    require_known,
    thread_count,
)
from ._scene import Scene
from ._space import FLIP, Space, four_axes, readable

if TYPE_CHECKING:
    from typing import Unpack


def _fill_and_type(options: Mapping[str, Any]) -> tuple[float, np.dtype[Any]]:
    fill = float(options.get("fill", 0))
    return fill, output_type(options.get("type", np.float32), fill)


def _run(
    resampler: _core.Resampler, image: Image, output: Space, threads: int, options: Mapping[str, Any]
) -> Any:
    fill, dtype = _fill_and_type(options)
    shape = output.shape + image.series
    _core.require_memory(float(prod(shape) * dtype.itemsize), f"an output of shape {shape}")
    result, view = image.allocate(output, image.series, dtype)
    with progress_of(options.get("progress", False)) as show:
        resampler.run(readable(image.voxels()), four_axes(view, len(output.shape)), fill, threads, show)
    return result


def _grid_scene(
    image: Any, domain: Any, method: str, reference: Any, transform: Any, options: Mapping[str, Any]
) -> tuple[Scene, Fields | None]:
    require_known(options, ResampleOptions)
    fields = None
    if has_fields(image, domain, reference, options):
        fields = Fields(image, domain, method, transform, options, reference, onto_grid=True)
        image, domain, reference, transform = fields.image, fields.maps, fields.reference, fields.transform
    scene = Scene(image, domain, method, fields.with_fill() if fields else options)
    scene.plan_grid(reference, transform)
    return scene, fields


def resample(
    image: Any,
    domain: Any = None,
    *,
    method: Method = "dili",
    reference: Any = None,
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[ResampleOptions],
) -> Any:
    """Resample `image` with the help of the maps in `domain`, and return the same kind of image.

    Args:
        image: A NumPy or Dask array, a DataArray, an image of nibabel, SimpleITK, itk or VTK, or a path. A
            series has time as its last axis, or as components. NaN marks a missing sample. Dask gives a
            lazy result. With a DataArray or a NetCDF path, the other images must be such too.
        domain: A probability map, a list of them, or one image with subdomains last; of any of those kinds.
        method: "krige" is the most accurate on real scans; "unmix" is quicker; "dili" is the paper's and
            never overshoots; "linear" and "cubic" ignore the maps.
        reference: An image or a shape that gives the output grid. The default is the maps' grid.
        transform: From output points to points of `image`: a matrix, a SimpleITK or itk transform, a
            transform file or "[FILE,1]", or a list of those, applied first to last. A matrix is in RAS if
            `image` is an array or nibabel's, and otherwise in its own (LPS) coordinates.
        threads: The default is one for each processor, or one for each Dask task.
        **options:
            affine, domain_affine, reference_affine: Voxel-to-RAS matrices of arrays. With none at all, the
                arrays cover the same field of view.
            axes: The names of a DataArray's dimensions in space, x first, where CF's attributes do not tell.
            labels, group: A label image in place of `domain`; lists of labels that each make a subdomain,
                or "freesurfer".
            guide, guide_levels: An anatomical image in place of `domain`; how many subdomains it makes.
            domain_scale, background: The value that means certainty, by default detected; "auto", "add"
                or "none".
            gamma, adaptation, tolerance: For "dili".
            order, sampling, fit_radius, ridge, clamp, deconvolve: For "unmix".
            point_spread: For "krige" and "unmix": the scanner's FWHM in mm, or one for each axis.
            denoise, exact_point_spread: For "krige".
            align, save_alignment: Correct the image's position against the maps; a .tfm file for that.
            judge, report: Say whether the maps help; a JSON file, or a dict to fill, with all findings.
            domain_transform: From points of `image` to the maps; by default the inverse of `transform`.
            motion: A linear transform for each volume, or a file of them, applied after `transform`.
            transform_format, motion_format: "itk", "fsl", "world", "afni" or "spm", where a file does
                not show it.
            mask, missing: Leave out the samples where this image is 0; or those with this value.
            preview: A PNG to write, of the input, the maps and the result. It needs Pillow.
            spacing, fill, type: The output's voxel size, its value outside `image` (0, or NaN in a
                DataArray), its type (float32).
            progress: True for a tqdm bar, or a function that takes the share that is done.
            chunks: The blocks of a Dask result, in any of Dask's forms.

    Raises:
        ValueError, TypeError: On bad input, with the cause.
    """
    scene, fields = _grid_scene(image, domain, method, reference, transform, options)
    if scene.image.lazy or (isinstance(scene.image, ArrayImage) and any(each.lazy for each in scene.maps)):
        from ._dask import resample_lazily

        count = thread_count(1 if threads is None else threads)
        result = resample_lazily(scene, *_fill_and_type(scene.options), count)
    else:
        count = thread_count(threads)
        resampler = scene.resampler(count)
        result = _run(resampler, scene.image, scene.output, count, scene.options)
        scene.deliver_findings(resampler, count)
    return fields.on_target(result) if fields else result


class Resampler:
    """Prepares a geometry once, to resample many images on the grid of `image`.

    The arguments are those of `resample`. The maps are read now, and are not needed afterwards.
    What "krige" and `align` find out from `image` holds for every later one.
    """

    def __init__(
        self,
        image: Any,
        domain: Any = None,
        *,
        method: Method = "dili",
        reference: Any = None,
        transform: Any = None,
        threads: int | None = None,
        **options: Unpack[ResampleOptions],
    ) -> None:
        scene, self._fields = _grid_scene(image, domain, method, reference, transform, options)
        self._options = {
            name: value for name, value in scene.options.items() if name in ("fill", "type", "progress")
        }
        self._space, self._output, self._threads = scene.image.space, scene.output, thread_count(threads)
        self._resampler = scene.resampler(self._threads, reused=True)
        scene.study(self._resampler, self._threads)
        self._resampler.prepare(self._threads)
        scene.deliver_findings(self._resampler, self._threads)

    def __call__(self, image: Any) -> Any:
        """Resample a volume or a series. An array has its axes in x, y, z order, with time last."""
        if self._fields:
            field, array = self._fields.another(image)
            return self._fields.on_target(self._resample(array), field)
        return self._resample(image)

    def _resample(self, image: Any) -> Any:
        space = self._space
        adapted = ArrayImage(image, space) if is_array(image) else adapt(image, "image")
        if is_array(image) and image.shape[: len(space.shape)] != space.shape:
            raise ValueError(
                f"the array has shape {image.shape}, but the geometry was prepared for {space.shape}"
            )
        if not adapted.space.matches(space):
            raise ValueError("the image is not on the grid that the geometry was prepared for")
        return _run(self._resampler, adapted, self._output, self._threads, self._options)


def sample(
    image: Any,
    domain: Any,
    points: ArrayLike,
    *,
    method: Method = "dili",
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[SampleOptions],
) -> NDArray[Any]:
    """The values of `image` at physical `points`, of shape (..., dimension). A series adds a last axis.

    Points are in RAS if `image` is an array or nibabel's, and otherwise in the image's own (LPS)
    coordinates. For arrays with no affines they are indices of the maps, and for a DataArray they are (x, y),
    such as (longitude, latitude). The rest is as in `resample`.
    """
    require_known(options, SampleOptions)
    if has_fields(image, domain, None, options):
        fields = Fields(image, domain, method, transform, options)
        moved, rest = fields.points(np.asarray(points, dtype=float)), fields.with_fill()
        return sample(
            fields.image,
            fields.maps,
            moved,
            method=method,
            transform=fields.transform,
            threads=threads,
            **rest,
        )
    scene = Scene(image, domain, method, options)
    given, axes = np.asarray(points, dtype=float), len(scene.image.space.shape)
    if axes == 1 and given.ndim < 2:
        given = given[..., None]
    if given.ndim == 0 or given.shape[-1] not in (axes, 3):
        raise ValueError(f"points must have the shape (..., {axes}), not {given.shape}")
    flat = np.zeros((prod(given.shape[:-1]), 3))
    flat[:, : given.shape[-1]] = given.reshape(-1, given.shape[-1])
    flat *= FLIP.diagonal()[:3] if scene.image.ras else 1

    scene.plan_points(flat, transform)
    count, voxels = (
        thread_count(threads),
        ArrayImage(scene.image.voxels(), Space(scene.image.space.size, np.eye(4))),
    )
    resampler = scene.resampler(count)
    values: NDArray[Any] = _run(resampler, voxels, scene.output, count, options)
    scene.deliver_findings(resampler, count)
    return values.reshape(given.shape[:-1] + scene.image.series)


def _studied(
    image: Any, domain: Any, method: str, transform: Any, threads: int, options: Mapping[str, Any]
) -> tuple[Scene, _core.Resampler, Fields | None]:
    require_known(options, DomainOptions)
    fields = None
    if has_fields(image, domain, None, options):
        fields = Fields(image, domain, method, transform, options)
        image, domain, options = fields.image, fields.maps, fields.options
    scene = Scene(image, domain, method, options)
    scene.settings.require_subdomain_values()
    scene.plan_points(np.empty((0, 3)), transform)
    resampler = scene.resampler(threads)
    scene.study(resampler, threads)
    scene.deliver_findings(resampler, threads)
    return scene, resampler, fields


def subdomain_values(
    image: Any,
    domain: Any = None,
    *,
    method: Literal["unmix", "krige"] = "unmix",
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[DomainOptions],
) -> Any:
    """The value that the method estimates for each subdomain at each voxel of `image`.

    The result is the same kind of image on the same grid, with subdomains as its last axis or as its
    components; an added background comes last. The arguments are as in `resample`.
    """
    count = thread_count(threads)
    scene, resampler, fields = _studied(image, domain, method, transform, count, options)
    space, each = scene.image.space, resampler.subdomains
    result, view = scene.image.allocate(space, (*scene.image.series, each), np.dtype(np.float32))
    voxels, values = readable(scene.image.voxels()), four_axes(view, len(space.shape))
    for i in range(voxels.shape[3]):
        resampler.subdomain_values(voxels[..., i : i + 1], values[..., i * each : (i + 1) * each], count)
    return fields.by_subdomain(result, series=True) if fields else result


def fractions(
    image: Any,
    domain: Any = None,
    *,
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[DomainOptions],
) -> Any:
    """Each subdomain's share of each voxel of `image`, laid out as by `subdomain_values` for one volume."""
    count = thread_count(threads)
    scene, resampler, fields = _studied(image, domain, "unmix", transform, count, options)
    space = scene.image.space
    result, view = scene.image.allocate(space, (resampler.subdomains,), np.dtype(np.float32))
    resampler.fractions(four_axes(view, len(space.shape)), count)
    return fields.by_subdomain(result, series=False) if fields else result


def verdict(
    image: Any,
    domain: Any = None,
    *,
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[DomainOptions],
) -> dict[str, Any]:
    """Whether the maps help to predict `image`, without resampling it. The arguments are as in `resample`.

    The keys are error_ratio (of predicting left-out samples with the maps, over that without), maps_help,
    noise, point_spread and softness.
    """
    scene, resampler, _ = _studied(image, domain, "krige", transform, thread_count(threads), options)
    return dict(json.loads(resampler.report(scene.names, [], []))["verdict"])
