"""From a volume to the vertices of a surface."""

import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import oracle
import pytest
import SimpleITK as sitk
from nilearn import surface as nilearn
from scenes import assert_same, rigid, save
from scipy import ndimage, spatial
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData

DEPTHS = np.linspace(0.1, 0.9, 5)
CENTRE = np.full(3, 17.5)


class Ball:
    """A shell of grey matter around white matter, from 7 to 11 mm, in voxels of 3 mm."""

    def __init__(self):
        rays = np.random.default_rng(0).normal(size=(300, 3))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        self.inner, self.outer = (CENTRE + radius * rays for radius in (7, 11))
        self.triangles = spatial.ConvexHull(rays).simplices.astype("i4")
        self.lines = self.inner[:, None] + DEPTHS[:, None] * (self.outer - self.inner)[:, None]
        at = np.moveaxis(np.indices((36,) * 3), 0, -1)
        brain, white = (np.clip(r + 0.5 - np.linalg.norm(at - CENTRE, axis=-1), 0, 1) for r in (11, 7))
        fine = (brain - white) * (40 + at[..., 0]) + 20 * white + 2 * (1 - brain)
        self.samples = fine.reshape([12, 3] * 3).mean((1, 3, 5)).astype("f4")
        self.affine = nib.affines.from_matvec(3 * np.eye(3), [1] * 3)
        self.image = save("in.nii", self.samples, self.affine)
        self.maps = [
            save(f"{n}.nii", m.astype("f4"), np.eye(4))
            for n, m in (("white", white), ("grey", brain - white))
        ]

    def project(self, outer, inner=None, **options):
        return di.project(
            options.pop("image", self.image), self.maps, outer, inner, **{"method": "unmix"} | options
        )

    def gifti(self, points, meta=(), space=0):
        system = nib.gifti.GiftiCoordSystem(space)
        vertices = nib.gifti.GiftiDataArray(points.astype("f4"), "pointset", meta=dict(meta), coordsys=system)
        return nib.GiftiImage(darrays=[vertices, nib.gifti.GiftiDataArray(self.triangles, "triangle")])


@pytest.fixture
def ball(_in_own_folder):
    return Ball()


def test_a_vertex_is_the_mean_of_its_subdomains_spline_over_five_depths(ball):
    own = di.subdomain_values(ball.image, ball.maps, method="unmix").get_fdata()
    along = ndimage.map_coordinates(own[..., 1], (ball.lines.T - 1) / 3, mode="mirror").T
    assert_same(ball.project(ball.outer, ball.inner), along.mean(1))
    assert_same(ball.project(ball.lines[:, 1], subdomain="grey.nii"), along[:, 1])
    with pytest.warns(UserWarning, match="outside its subdomain: white.nii fills"):
        white = ball.project(ball.outer, ball.inner, subdomain=0, trust_inputs=True)
    assert_same(white, ndimage.map_coordinates(own[..., 0], (ball.lines.T - 1) / 3, mode="mirror").mean(0))


@pytest.mark.parametrize("method", ["dili", "linear"])
def test_a_method_with_no_subdomain_values_averages_its_result(ball, method):
    expected = di.sample(ball.image, ball.maps, ball.lines, method=method).mean(1)
    assert_same(ball.project(ball.outer, ball.inner, method=method), expected)
    assert_same(
        ball.project(ball.outer, method=method), di.sample(ball.image, ball.maps, ball.outer, method=method)
    )
    with pytest.raises(ValueError, match="subdomain needs method"):
        ball.project(ball.outer, ball.inner, method=method, subdomain=1)


def test_krige_recovers_grey_matter_within_its_uncertainty(ball):
    noisy = nib.Nifti1Image(ball.samples + np.random.default_rng(1).normal(0, 1, (12,) * 3), ball.affine)
    truth = 40 + ball.lines[..., 0].mean(1)
    values, sigma = di.project(noisy, ball.maps, ball.outer, ball.inner, denoise=True, uncertainty=True)
    usual = ball.project(ball.outer, ball.inner, image=noisy, method="linear")
    assert np.linalg.norm(values - truth) < 0.2 * np.linalg.norm(usual - truth)
    assert np.mean(np.abs(values - truth) < 1.96 * sigma) > 0.9
    assert sigma.max() < 5
    halves = [[each[:100], each[100:]] for each in (ball.outer, ball.inner)]
    di.project(noisy, ball.maps, *halves, denoise=True, uncertainty=["l.gii", "r.gii"])
    assert_same(np.concatenate([nilearn.load_surf_data(f"{side}.gii") for side in "lr"]), sigma)


def test_a_vertex_is_missing_only_if_all_its_depths_are(ball):
    holed = np.where(np.random.default_rng(1).random((12,) * 3) < 0.5, np.nan, ball.samples)[:9]
    image = nib.Nifti1Image(holed, ball.affine)
    along = np.ma.masked_invalid(di.sample(image, ball.maps, ball.lines, method="dili", fill=np.nan))
    assert (along.mask[:, 2] & ~along.mask.all(1)).sum() > 10
    expected = along.mean(1).filled(np.nan)
    assert_same(ball.project(ball.outer, ball.inner, image=image, method="dili"), expected)
    masked = nib.Nifti1Image(np.nan_to_num(holed), ball.affine)
    resampler = di.Resampler(masked, ball.maps, method="dili", missing=0)
    assert_same(resampler.project(masked, ball.outer, ball.inner), expected)
    values = ball.project(ball.outer, ball.inner, image=masked, method="dili", missing=0, fill=-1)
    assert_same(values, np.nan_to_num(expected, nan=-1))


@pytest.mark.filterwarnings("ignore:.*may be backwards")
def test_a_series_that_moves_under_a_transform_equals_its_volumes(ball):
    motion, turn = [rigid((0, i, 0), (i, 0, 0)) for i in (1, 2)], rigid((1, 2, 1))
    series = nib.Nifti1Image(np.stack([ball.samples, 2 * ball.samples], -1), ball.affine)
    series.header.set_xyzt_units("mm", "msec")
    series.header["pixdim"][4] = 720
    surfaces = ball.gifti(ball.outer), ball.gifti(ball.inner)
    # The ball was not scanned where these transforms put it.
    result = ball.project(*surfaces, image=series, transform=turn, motion=motion, trust_inputs=True)
    assert result.darrays[1].meta["TimeStep"] == "720"
    assert result.meta["TimeStep"] == "0.72"
    moved = nib.Nifti1Image(2 * ball.samples, np.linalg.inv(motion[1] @ turn) @ ball.affine)
    assert_same(result.agg_data()[:, 1], ball.project(ball.outer, ball.inner, image=moved, trust_inputs=True))


def as_vtk(points):
    data, held = vtkPolyData(), vtkPoints()
    held.SetData(numpy_to_vtk(points * [-1, -1, 1], deep=True))
    data.SetPoints(held)
    return data


@pytest.mark.parametrize("read", [nib.load, sitk.ReadImage])
def test_each_kind_of_surface_is_placed_alike_for_each_kind_of_image(ball, read):
    # A volume that is not conformed, so that FreeSurfer's coordinates are turned as well as shifted.
    affine = nib.affines.from_matvec(
        Rotation.from_euler("x", 70, degrees=True).as_matrix() * [-1, 2, 1], [9, -30, 4]
    )
    header = nib.MGHImage(np.zeros((40, 30, 20), "u1"), affine).header
    to_surface = oracle.moving(header.get_vox2ras_tkr() @ np.linalg.inv(affine))
    volume = {
        "head": [2, 0, 20],
        "valid": "1",
        "filename": "",
        "volume": header["dims"][:3],
        "voxelsize": header["delta"],
    }
    volume |= dict(zip(["xras", "yras", "zras", "cras"], [*header["Mdc"], header["Pxyz_c"]], strict=True))
    meta = {f"VolGeom{a}_{w}": str(volume[f"{a.lower()}ras"][i]) for a in "XYZC" for i, w in enumerate("RAS")}

    def kinds(points, name):
        nib.freesurfer.write_geometry(
            f"lh.{name}", to_surface(points.T).T, ball.triangles, volume_info=volume
        )
        ball.gifti(to_surface(points.T).T, meta).to_filename(f"lh.{name}.gii")
        ball.gifti(points, meta, "talairach").to_filename(f"hemi-L_{name}.surf.gii")
        own = points * ([1, 1, 1] if read is nib.load else [-1, -1, 1])
        files = [f"lh.{name}", f"lh.{name}.gii", f"hemi-L_{name}.surf.gii"]
        meshes = [nilearn.InMemoryMesh(points, ball.triangles), nilearn.FileMesh(files[1])]
        return [
            *files,
            *meshes,
            as_vtk(points),
            own,
            own.tolist(),
            (own, ball.triangles),
            [own.tolist(), ball.triangles.tolist()],
        ]

    expected = ball.project(ball.outer, ball.inner)
    for i, pair in enumerate(zip(kinds(ball.outer, "pial"), kinds(ball.inner, "white"), strict=True)):
        result = ball.project(*pair, image=read(ball.image))
        if i < 3:
            assert result.meta["AnatomicalStructurePrimary"] == "CortexLeft"
            result.to_filename("out.func.gii")
            result = nilearn.load_surf_data("out.func.gii")
        assert_same(result, expected)


def test_freesurfers_surfaces_that_are_not_to_be_moved(ball):
    expected = ball.project(ball.lines[:, 2])
    nib.freesurfer.write_geometry("mid", ball.lines[:, 2], ball.triangles)
    with pytest.raises(ValueError, match="does not record its volume"):
        ball.project("mid")
    with pytest.warns(UserWarning, match="does not record its volume"):
        assert_same(ball.project("mid", trust_inputs=True).agg_data(), expected)
    with open("mid", "ab") as file:
        file.write(np.array([2, 1, 20], ">i4").tobytes() + b"valid = 1\n")
    assert_same(ball.project("mid").agg_data(), expected)


OFFSET = np.array([1.5, -1, 2])
RECORDED = {f"VolGeomC_{to}": str(each) for to, each in zip("RAS", OFFSET, strict=True)}


@pytest.mark.parametrize("space", ["unknown", "talairach", "scanner"])
@pytest.mark.parametrize("left", [0, 1])
def test_the_maps_tell_whether_a_gifti_has_been_moved_whatever_its_header_says(ball, space, left):
    outer, inner = (
        ball.gifti(ball.outer - left * OFFSET, RECORDED, space),
        ball.gifti(ball.inner, RECORDED, space),
    )
    for method in ("unmix", "linear"):
        expected = ball.project(ball.outer, ball.inner, method=method)
        assert_same(ball.project(outer, inner, method=method).agg_data(), expected)
    resampler = di.Resampler(ball.image, ball.maps, method="unmix")
    assert_same(resampler.project(ball.image, outer, inner).agg_data(), ball.project(ball.outer, ball.inner))


def test_without_telling_maps_only_a_header_that_names_the_scanners_space_is_believed(ball):
    def project(surface, maps=None, **options):
        return di.project(ball.image, maps, surface, method="linear", **options).agg_data()

    middle = ball.lines[:, 2]
    expected, unmoved = (
        di.sample(ball.image, None, middle, method="linear"),
        ball.gifti(middle - OFFSET, RECORDED),
    )
    with pytest.raises(ValueError, match="no maps to tell by"):
        project(unmoved)
    with pytest.raises(ValueError, match="fit neither"):
        project(ball.gifti(middle - OFFSET / 2, RECORDED), ball.maps)
    with pytest.warns(UserWarning, match="suggests the first"):
        assert_same(project(unmoved, trust_inputs=True), expected)
    assert_same(project(ball.gifti(middle, RECORDED, "scanner")), expected)
    turned = ball.gifti(oracle.moving(np.linalg.inv(rigid()))(middle.T).T)
    turned.darrays[0].coordsys = nib.gifti.GiftiCoordSystem(0, 1, rigid())
    assert_same(project(turned), expected)
    unmoved.darrays[0].coordsys = turned.darrays[0].coordsys  # which the volume that it records contradicts
    with pytest.raises(ValueError, match="no maps to tell by"):
        project(unmoved)


def test_both_hemispheres_in_one_call(ball):
    def both(points):
        return nilearn.PolyMesh(
            *(nilearn.InMemoryMesh(each, ball.triangles) for each in (points, 35 - points))
        )

    values = ball.project(both(ball.outer), both(ball.inner))
    assert_same(values["right"], ball.project(35 - ball.outer, 35 - ball.inner))
    assert nilearn.SurfaceImage(both(ball.outer), values).shape == (600,)


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_a_prepared_resampler_samples_and_projects_and_still_resamples(ball, method):
    resampler = di.Resampler(ball.image, ball.maps, method=method)
    for _ in range(2):
        assert_same(
            resampler.project(ball.samples, ball.outer, ball.inner),
            ball.project(ball.outer, ball.inner, method=method),
        )
        assert_same(
            resampler.sample(ball.image, ball.lines),
            di.sample(ball.image, ball.maps, ball.lines, method=method),
        )
        assert_same(resampler(ball.samples), di.resample(ball.image, ball.maps, method=method).dataobj)
    assert_same(
        resampler.project(da.from_array(ball.samples), ball.outer[:9], ball.inner[:9]),
        ball.project(ball.outer, ball.inner, method=method)[:9],
    )


def test_what_is_no_pair_of_surfaces_is_refused(ball):
    other = ball.gifti(ball.inner)
    other.darrays[1].data = (ball.triangles + 1) % 300
    sides = [
        ball.gifti(ball.outer, {"AnatomicalStructurePrimary": each}) for each in ("CortexLeft", "CortexRight")
    ]
    for cause, *surfaces in [
        ("300 vertices and the inner 299", ball.outer, ball.inner[1:]),
        ("in one order", ball.outer, ball.inner[::-1]),
        ("in one order", [ball.outer, ball.outer + 60], [ball.inner, ball.inner]),
        ("triangles differ", ball.gifti(ball.outer), other),
        ("triangles differ", (ball.outer, ball.triangles), other.agg_data()),
        ("triangles name", (ball.outer[:9], ball.triangles)),
        ("CortexLeft and CortexRight", *sides),
        ("an inner one for each", [ball.outer, ball.outer], ball.inner),
        ("outside the image", ball.outer + 99, ball.inner + 99),
        ("anatomical surface", ball.gifti(ball.outer, {"GeometricType": "Inflated"})),
        ("0 sets of vertices", nib.GiftiImage()),
        ("GIFTI or FreeSurfer's", "in.nii"),
    ]:
        with pytest.raises(ValueError, match=cause):
            ball.project(*surfaces)
    with pytest.raises(ValueError, match=r"one of 0 \(white.nii\), 1"):
        ball.project(ball.outer, subdomain=3)


def test_a_surface_in_the_wrong_place_or_on_a_border_is_refused(ball):
    with pytest.raises(ValueError, match="outside its subdomain"):
        ball.project(ball.outer + np.array([9, 0, 0]), ball.inner + np.array([9, 0, 0]))
    for lone in (ball.inner, ball.outer):
        with pytest.raises(ValueError, match="on the border between"):
            ball.project(lone)
        assert ball.project(lone, subdomain="grey.nii").mean() == pytest.approx(40 + CENTRE[0], rel=0.15)
