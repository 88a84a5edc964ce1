"""The public functions."""

from __future__ import annotations

import json
import os
import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._base.keywords import Method
from ._base.messages import progress_of
from ._base.options import (
    TABLE,
    DomainOptions,
    ResampleOptions,
    SampleOptions,
    keywords_of,
    require_known,
    thread_count,
)
from ._climate import Fields, has_fields
from ._climate.cf import is_dataset
from ._climate.datasets import resample_dataset
from ._job.outputs import MAIN, Outputs
from ._job.placing import refuse_unordered
from ._job.recipe import Call
from ._job.scene import Scene, reader_of
from ._job.sites import Points, Vertices
from ._kinds import ArrayImage, Image, adapt, is_array

if TYPE_CHECKING:
    from typing import Unpack


def _execute(scene: Scene, wanted: str, threads: int | None) -> Any:
    if scene.image.lazy or (isinstance(scene.image, ArrayImage) and any(each.lazy for each in scene.maps)):
        from ._lazy import resample_lazily

        return resample_lazily(scene, wanted, thread_count(1 if threads is None else threads))
    return scene.execute(wanted, thread_count(threads))


def _on_grid(
    wanted: str,
    image: Any,
    domain: Any,
    method: str,
    reference: Any,
    transform: Any,
    threads: int | None,
    options: Mapping[str, Any],
) -> Any:
    require_known(options, ResampleOptions)
    if not has_fields(image, domain, reference, options):
        return _execute(Scene(image, domain, method, options, reference, transform), wanted, threads)

    def of_field(field: Any, options: Mapping[str, Any]) -> tuple[Any, Any]:
        fields = Fields(field, domain, method, transform, options, reference, onto_grid=True)
        result = fields.in_slices(
            lambda array, maps, own: _execute(
                Scene(array, maps, method, own, fields.reference, fields.transform), wanted, threads
            )
        )
        return fields.on_target(result) if wanted == MAIN else fields.as_uncertainty(result), fields

    if wanted == MAIN and is_dataset(image):
        return resample_dataset(image, options, of_field)
    return of_field(image, options)[0]


def resample(
    image: Any,
    domain: Any = None,
    *,
    method: Method = "auto",
    reference: Any = None,
    transform: Any = None,
    output: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    **options: Unpack[ResampleOptions],
) -> Any:
    """Resample `image` with the help of the maps in `domain`, and return the same kind of image.

    Args:
        image: A NumPy or Dask array, a DataArray or a whole Dataset, an image of nibabel, SimpleITK, itk or
            VTK, or a path. A series has time as its last axis, or as components. NaN marks a missing sample.
            Dask gives a lazy result. With xarray or a NetCDF path, the other images must be such too.
        domain: A probability map, a list of them, or one image with subdomains last; of any of those kinds.
        method: "auto" is the method that the options belong to, and otherwise "krige", which learns from the
            image. "unmix" is quicker; "dili" is the paper's and never overshoots;
            "linear" and "cubic" ignore the maps.
        reference: An image or a shape that gives the output grid. The default is the maps' grid.
        transform: From output points to points of `image`: a matrix, a SimpleITK or itk transform, a
            transform file or "[FILE,1]", or a list of those, applied first to last. A matrix is in RAS if
            `image` is an array or nibabel's, and otherwise in its own (LPS) coordinates.
        output: A NIfTI, MGZ, NRRD or MetaImage file to save the result in, together with any other outputs.
            The result is then of the kind that reads that format.
        threads: The default is one for each processor, or one for each Dask task.
        **options:
            affine, domain_affine, reference_affine: Voxel-to-RAS matrices of arrays. With none at all, the
                arrays cover the same field of view.
            axes: The names of a DataArray's dimensions in space, x first, where CF's attributes do not tell.
            type: The output's, as NumPy, itk or SimpleITK names it. It is float32 by default, but an
                itk.Image of colours or vectors keeps its own. A DataArray's fill is NaN by default.
            progress: True for a tqdm bar, or a function that takes the share that is done.
            chunks: The blocks of a Dask result, in any of Dask's forms.
            {table}
            An input is anything that `image` or `transform` can be, and an output is a path. `report` may
            also be a dict to fill, `group` lists of labels, and `motion` a list of transforms.

    Raises:
        ValueError, TypeError: On bad input, with the cause.
    """
    if output is None:
        return _on_grid(MAIN, image, domain, method, reference, transform, threads, options)
    require_known(options, ResampleOptions)
    if has_fields(image, domain, reference, options):
        raise TypeError("output is for images; save a field with its to_netcdf")
    scene = Scene(image, domain, method, {**options, MAIN: output}, reference, transform)
    return scene.execute(MAIN, thread_count(threads))


def uncertainty(
    image: Any,
    domain: Any = None,
    *,
    method: Literal["auto", "krige"] = "auto",
    reference: Any = None,
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[ResampleOptions],
) -> Any:
    """The standard deviation of the error of each voxel that `resample` gives for the same arguments.

    It is in the image's units and in float32, and is NaN where there is no value. It leaves out errors of
    the maps, of their position and of the point spread.
    """
    return _on_grid("uncertainty", image, domain, method, reference, transform, threads, options)


def _documented(keyword: str) -> str:
    row, indent = TABLE[keyword], " " * 12
    details = [f"For {', '.join(row.methods)}"] * bool(row.methods) + [" or ".join(row.choices)] * bool(
        row.choices
    )
    text = f"{keyword}: {row.help}{''.join(f' ({each})' for each in details)}."
    return textwrap.fill(text, 110, initial_indent=indent, subsequent_indent=indent + "    ")


resample.__doc__ = (resample.__doc__ or "").replace(
    "{table}", "\n".join(map(_documented, keywords_of(""))).strip()
)


class Resampler:
    """Prepares a geometry once, to resample many images on the grid of `image`.

    The arguments are those of `resample`. The maps are read now, and are not needed
    afterwards. What "krige" and `align` find out from `image` holds for every later one.
    """

    def __init__(
        self,
        image: Any,
        domain: Any = None,
        *,
        method: Method = "auto",
        reference: Any = None,
        transform: Any = None,
        threads: int | None = None,
        **options: Unpack[ResampleOptions],
    ) -> None:
        require_known(options, ResampleOptions)
        given: Mapping[str, Any] = options
        self._fields = None
        if has_fields(image, domain, reference, options):
            fields = Fields(
                image, domain, method, transform, options, reference, onto_grid=True, repeated=True
            )
            self._fields, reference, transform = fields, fields.reference, fields.transform
            image, domain, given = fields.whole(fields.with_defaults())
        scene = Scene(image, domain, method, given, reference, transform)
        self._threads, self._progress = thread_count(threads), options.get("progress", False)
        self._fill = options.get("fill")

        def prepare(job: _core.Job, call: Call) -> _core.Outcome:
            self._prepared = _core.Resampler.of(job, call)
            return self._prepared.write(job, call)

        scene.execute(None, self._threads, prepare)
        scene.job.keep_only_main_output()
        self._outcome, self._job, self._dtype = scene.outcome, scene.job, scene.recipe.dtype
        self._space, self._output, self._ras = scene.image.space, scene.space, scene.image.ras
        shape = self._space.shape
        self._is_reversible = scene.image.reverses_axes and len(shape) > 1 and shape == shape[::-1]

    def __call__(self, image: Any) -> Any:
        """Resample a volume or a series. An array has its axes in x, y, z order, with time last."""
        if self._fields:
            field, array = self._fields.another(image)
            return self._fields.on_target(self._resample(array), field)
        return self._resample(image)

    def sample(self, image: Any, points: ArrayLike) -> NDArray[Any]:
        """As the function `sample`. Weights are kept for as long as the points stay the same."""
        values: NDArray[Any] = self._resample(image, partial(Points, points=points))
        return values

    def project(
        self,
        image: Any,
        outer: Any,
        inner: Any = None,
        subdomain: int | str | None = None,
        *,
        uncertainty: Any = False,
    ) -> Any:
        """As the function `project`."""
        return self._resample(
            image, lambda each: Vertices(each, outer, inner, subdomain, uncertainty, self._fill)
        )

    def _resample(self, image: Any, place: Callable[[Image], Points] | None = None) -> Any:
        if place and self._fields:
            raise TypeError("a Resampler of DataArrays serves only its grid; call domain_informed.sample")
        space = self._space
        adapted = ArrayImage(image, space) if is_array(image) else adapt(image, "image")
        if is_array(image) and image.shape[: len(space.shape)] != space.shape:
            raise ValueError(
                f"the array has shape {image.shape}, but the geometry was prepared for {space.shape}"
            )
        if not adapted.space.matches(space):
            raise ValueError("the image is not on the grid that the geometry was prepared for")
        if is_array(image):
            adapted.ras = self._ras
            if self._is_reversible and image.ndim == len(space.shape):
                refuse_unordered("image", space.shape)
        job, points = _core.Job(self._job), place(adapted) if place else None
        job.fields = adapted.fields()
        job.set_volumes(prod(adapted.series))
        if points:
            points.describe(job, self._prepared)
        outputs, voxels = Outputs(adapted, points or self._output, self._dtype, {}), reader_of(adapted)()
        with progress_of(self._progress) as show:
            self._prepared.write(job, Call(voxels, outputs, self._threads, show))
        return outputs.result(MAIN)


def sample(
    image: Any,
    domain: Any,
    points: ArrayLike,
    *,
    method: Method = "auto",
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
    fields = None
    if has_fields(image, domain, None, options):
        fields = Fields(image, domain, method, transform, options)
        points, transform = fields.points(np.asarray(points, dtype=float)), fields.transform

    def at_points(image: Any, domain: Any, options: Mapping[str, Any]) -> NDArray[Any]:
        scene = Scene(image, domain, method, options, None, transform, partial(Points, points=points))
        return np.asarray(scene.execute(MAIN, thread_count(threads)))

    return fields.as_array(fields.in_slices(at_points)) if fields else at_points(image, domain, options)


def project(
    image: Any,
    domain: Any,
    outer: Any,
    inner: Any = None,
    subdomain: int | str | None = None,
    *,
    method: Method = "auto",
    transform: Any = None,
    uncertainty: Any = False,
    threads: int | None = None,
    **options: Unpack[SampleOptions],
) -> Any:
    """One subdomain's own value at each vertex, averaged from the `inner` surface to the `outer`.

    Args:
        outer, inner: Such as the pial and the white surface: a path to GIFTI or to a FreeSurfer surface, a
            GiftiImage, a mesh of nilearn, vtkPolyData, or an array of points as in `sample`, alone or paired
            with its triangles. A list, a dict or a PolyMesh gives several, which is quicker than a call for
            each. With no `inner`, the value is that at `outer`.
            `transform` takes the surfaces to the image.
        subdomain: Its number from 0, or its name in the report. By default it is the one that fills most
            of the space between the surfaces. Only "krige" and "unmix" have a value for each; the other
            methods average their result.
        uncertainty: True to return the values and their standard deviations as a pair. Or a GIFTI file
            for each surface, to write the deviations to.

    Returns:
        A GiftiImage for a path or a GiftiImage, and otherwise an array, whose last axis is any series.
        Several surfaces give a list or a dict of those. A vertex that has no value is NaN, unless `fill` is
        given. The other arguments are as in `resample`.
    """
    require_known(options, SampleOptions)
    vertices = partial(
        Vertices,
        outer=outer,
        inner=inner,
        subdomain=subdomain,
        uncertainty=uncertainty,
        fill=options.get("fill"),
    )
    return Scene(image, domain, method, options, None, transform, vertices).execute(
        MAIN, thread_count(threads)
    )


def _on_samples(
    image: Any, domain: Any, method: str, transform: Any, options: Mapping[str, Any]
) -> tuple[Scene, Fields | None]:
    require_known(options, DomainOptions)
    fields = None
    if has_fields(image, domain, None, options):
        fields = Fields(image, domain, method, transform, options)
        image, domain, options = fields.whole(fields.options)
    return Scene(
        image, domain, method, options, None, transform, partial(Points, points=np.empty((0, 3)))
    ), fields


def subdomain_values(
    image: Any,
    domain: Any = None,
    *,
    method: Literal["auto", "unmix", "krige"] = "auto",
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[DomainOptions],
) -> Any:
    """The value that the method estimates for each subdomain at each voxel of `image`.

    The result is the same kind of image on the same grid, with subdomains as its last axis or as its
    components; an added background comes last. The arguments are as in `resample`.
    """
    scene, fields = _on_samples(image, domain, method, transform, options)
    result = scene.execute("subdomain-values", thread_count(threads))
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
    scene, fields = _on_samples(image, domain, "auto", transform, options)
    result = scene.execute("fractions", thread_count(threads))
    return fields.by_subdomain(result, series=False) if fields else result


def table(
    image: Any,
    domain: Any = None,
    *,
    method: Literal["auto", "dili", "unmix", "krige"] = "auto",
    transform: Any = None,
    preview: Any = None,
    threads: int | None = None,
    **options: Unpack[SampleOptions],
) -> dict[str, Any]:
    """The corrected value of each of the `regions` in each volume, as columns that pandas.DataFrame takes.

    With no `regions`, each map or label is one.
    The columns are label, name, subdomain, volume, frame_start, frame_duration, size_mm3, uncorrected, value,
    error and ratio. What is unknown is NaN, or None among names. No image is resampled, so the values do not
    depend on the `method`. The arguments are as in `resample`, and `region_names` may also be a dict,
    or the `lut` or `labels` of an atlas of nilearn.
    """
    require_known(options, SampleOptions)
    nowhere = partial(Points, points=np.empty((0, 3)))
    scene = Scene(image, domain, method, {**options, "preview": preview}, None, transform, nowhere)
    scene.execute("table", thread_count(threads))
    return {
        title: [os.fsdecode(each) or None for each in values]
        if values and isinstance(values[0], bytes)
        else np.array(values)
        for title, values in scene.outcome.table.items()
    }


def verdict(
    image: Any,
    domain: Any = None,
    *,
    transform: Any = None,
    threads: int | None = None,
    **options: Unpack[DomainOptions],
) -> dict[str, Any]:
    """Whether the maps help to predict `image`, without resampling it. The arguments are as in `resample`.

    The keys are those of the report's verdict. Among them are error_ratio (of predicting left-out samples
    with the maps, over that without), maps_help (None if the image cannot tell), noise and point_spread.
    """
    scene, _ = _on_samples(image, domain, "krige", transform, options)
    scene.execute("report", thread_count(threads))
    return dict(json.loads(scene.outcome.report)["verdict"])
