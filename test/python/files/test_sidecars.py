"""BIDS sidecars: what is read from them, and what is written."""

import json
import subprocess
import sys
from pathlib import Path

import domain_informed as di
import nibabel as nib
import numpy as np
import pandas as pd
import pytest
from atlas import Parcelled
from both import both_refuse, by_both

PET, OURS = "raw/sub-1/pet/sub-1_pet.nii.gz", "raw/derivatives/pvc"
FRAMES = {"FrameTimesStart": [0, 10, 40], "FrameDuration": [10, 30, 60.5]}


def write(name, **fields):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(json.dumps(fields))


def read(name):
    return json.loads(Path(name).read_text())


@pytest.fixture
def head(_in_own_folder):
    """With a dynamic scan in a raw dataset, and a derivative that links to that."""
    head = Parcelled(60, 2)
    about = {"Name": "study", "BIDSVersion": "1.10.0"}
    write("raw/dataset_description.json", **about)
    about |= {"DatasetType": "derivative", "GeneratedBy": [{"Name": "pvc"}]}
    write(f"{OURS}/dataset_description.json", **about, DatasetLinks={"scans": "../..", "far": "doi:10.1/x"})
    Path(PET).parent.mkdir(parents=True)
    head.series = np.stack([gain * head.scan(6.7, seed=gain) for gain in (1, 2, 3)], -1)[:, :, None]
    head.saved(head.series, PET)
    return head


@pytest.fixture
def sidecar_of(tool):
    def by_both_front_ends(image, output, **options):
        Path(output).parent.mkdir(parents=True, exist_ok=True)
        words = [f"--{key}={value}" for key, value in options.items()]
        tool(image, "--method=linear", *words, "--sidecar", output=f"{output}.nii")
        written = read(f"{output}.json")
        di.resample(image, method="linear", sidecar=f"{output}.json", **options)
        assert read(f"{output}.json") == written
        return written

    return by_both_front_ends


def timed(head, name, step, unit):
    image = nib.Nifti1Image(head.series, nib.load(PET).affine)
    image.header["pixdim"][4] = step
    image.header.set_xyzt_units("mm", unit)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    image.to_filename(name)
    return name


def test_the_sidecar_gives_times_and_a_width_and_is_carried_over(head, tool):
    fields = FRAMES | {"Units": "Bq/mL", "ReconFilterSize": [5], "TracerName": "é"}
    Path("raw/sub-1/pet/sub-1_pet.json").write_text(json.dumps(fields), "utf-8-sig")
    table = di.table(nib.load(PET), **head.files)
    assert (list(table["frame_start"][::5]), table["frame_duration"][-1]) == ([0, 10, 40], 60.5)
    np.testing.assert_allclose(table["value"][-5:], 3 * head.values, rtol=0.05)

    tool(PET, "--domain", "grey.nii", "white.nii", "--regions=atlas.nii", "--method=unmix", "--sidecar")
    written = read("out.json")
    assert fields.items() <= written.items()
    assert written["Sources"] == ["sub-1_pet.nii.gz", "grey.nii", "white.nii", "atlas.nii"]
    assert (written["PVCMethod"], written["SpatialReference"]) == ("unmix with regions", "grey.nii")
    assert written["FWHM_x"] == pytest.approx(6.7, rel=0.03)
    di.resample(PET, **head.files, method="unmix", sidecar="p.json")
    assert read("p.json") == written | {key: pytest.approx(written[key]) for key in ("FWHM_x", "FWHM_y")}


def test_nothing_that_identifies_is_carried_over(head, sidecar_of):
    private = ["AccessionNumber", "InstitutionName", "DeviceSerialNumber", "StationName", "ScanDate"]
    private += ["AcquisitionDateTime", "IntendedFor", "SeriesDescription", "Description", "Sources", "OurOwn"]
    write("raw/sub-1/pet/sub-1_pet.json", **dict.fromkeys(private, "Roe"), SliceTiming=[0], EchoTime=0.03)
    written = sidecar_of(str(Path(PET).absolute()), "elsewhere/out", spacing=1)
    assert (written["EchoTime"], written["Sources"]) == (0.03, ["sub-1_pet.nii.gz"])
    assert "Roe" not in str(written)
    assert not {"SliceTiming", "Resolution"} & set(written)


def test_fields_are_inherited(head, sidecar_of):
    write("pet.json", BodyPart="above the dataset")
    write("raw/pet.json", Units="top", TracerName="top", Manufacturer="top")
    write("raw/sub-1/sub-1_pet.json", Units="subject", TracerName="subject")
    write("raw/sub-1/pet/sub-1_pet.json", Units="own")
    for other in ("raw/trc-a_pet.json", "raw/sub-1/sub-1_T1w.json", "raw/sub-1/sub-11_pet.json"):
        write(other, BodyPart="of other images")
    written = sidecar_of(PET, "out", spacing=1)
    keys = "Units", "TracerName", "Manufacturer", "BodyPart"
    assert [*map(written.get, keys)] == ["own", "subject", "top", None]
    assert "Units" not in sidecar_of(
        head.saved(head.series, "raw/derivatives/sub-1_pet.nii"), "out", spacing=1
    )
    both_refuse("that an input needs", PET, domain="grey.nii", method="dili", report="raw/pet.json")

    write("raw/rec-b_pet.json", BodyPart="another")
    image = head.saved(head.series, "raw/sub-1/pet/sub-1_trc-a_rec-b_pet.nii")
    both_refuse("differ in BodyPart", image, regions="atlas.nii", table="t.tsv")


@pytest.mark.parametrize(
    ("step", "unit", "seconds"), [(720, "msec", 0.72), (0.72, "sec", 0.72), (2, "unknown", None)]
)
def test_the_header_gives_the_repetition_time_if_no_sidecar_has_times(head, sidecar_of, step, unit, seconds):
    image = timed(head, "bold.nii", step, unit)
    assert sidecar_of(image, "out", spacing=1).get("RepetitionTime") == seconds
    starts = di.table(image, regions="atlas.nii")["frame_start"][::5]
    np.testing.assert_allclose(starts, np.arange(3) * (seconds or np.nan))
    write("bold.json", **FRAMES)
    assert "RepetitionTime" not in sidecar_of(image, "out", spacing=1)


def test_an_mgz_has_its_repetition_time_in_milliseconds(head, sidecar_of):
    image = nib.MGHImage(head.series.astype("f4"), nib.load(PET).affine)
    image.header["tr"] = 2500
    image.to_filename("bold.mgz")
    assert sidecar_of("bold.mgz", "out", spacing=1)["RepetitionTime"] == 2.5


def test_sources_are_named_by_the_datasets_links(head, sidecar_of, tool):
    for folder in (OURS, "templates"):
        Path(folder).mkdir(exist_ok=True)
        head.save_fine(f"{folder}/t1.nii", head.maps[0])
    written = sidecar_of(PET, f"{OURS}/sub-1/pet/sub-1_res-hi_pet", reference=f"{OURS}/t1.nii", spacing=0.5)
    assert written["Sources"] == ["bids:scans:sub-1/pet/sub-1_pet.nii.gz", "bids::t1.nii"]
    assert (written["SpatialReference"], written["Resolution"]) == ("bids::t1.nii", "0.5 x 0.5 mm")

    write(f"{OURS}/dataset_description.json", DatasetLinks={"tpl": Path("templates").absolute().as_uri()})
    written = sidecar_of(PET, f"{OURS}/out", reference="templates/t1.nii")
    assert written["Sources"] == ["bids:tpl:t1.nii"]
    assert written["Description"].endswith(": sub-1_pet.nii.gz")
    assert "DatasetLinks" in tool.messages


@pytest.mark.parametrize("fields", [{}, {"VolumeTiming": [0, 5, 10], "SliceTiming": [0, 1, 0.5, 0]}])
def test_outputs_pass_the_validator(head, sidecar_of, fields):
    head.series = np.tile(head.series, (1, 1, 4, 1))
    bold = timed(head, "raw/sub-1/func/sub-1_task-a_bold.nii", 1.5, "sec")
    write("raw/task-a_bold.json", TaskName="a", **fields)
    write("raw/pet.json", **FRAMES)
    written = sidecar_of(bold, f"{OURS}/sub-1/func/sub-1_task-a_res-1_desc-fine_bold", spacing=1)
    assert written["FrameAcquisitionDuration" if fields else "RepetitionTime"] == 1.5
    sidecar_of(PET, f"{OURS}/sub-1/pet/sub-1_space-T1w_desc-fine_pet", reference="grey.nii")
    validator = "import sys, bids_validator_deno as v; sys.exit(v.cli())"
    done = subprocess.run([sys.executable, "-c", validator, OURS, "--json"], capture_output=True, text=True)
    found = json.loads(done.stdout)
    assert found["summary"]["totalFiles"] == 5
    assert [each for each in found["issues"]["issues"] if each["severity"] == "error"] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"Units": "NaN",\n\n"Purity": -Infinity}', "line 3"),
        ('{\n"Units": "a"\n"Purity": 1}', "line 3"),
        ("[1]", "not a JSON object"),
        ('{"FrameDuration": [10, "30", 60]}', "FrameDuration must be a number"),
        ('{"RepetitionTime": "2 s"}', "RepetitionTime must be a number"),
    ],
)
def test_a_bad_sidecar_is_refused_where_it_is_needed(head, tool, text, cause):
    Path("raw/sub-1/pet/sub-1_pet.json").write_text(text)
    tool.refuses(cause, PET, "--regions", "atlas.nii", "--table", "t.tsv")
    with pytest.raises(ValueError, match=cause):
        di.table(PET, regions="atlas.nii")
    by_both(PET, domain=head.files["domain"], method="dili")


def test_times_that_do_not_fit_are_refused_and_no_sidecar_is_replaced(head, tool):
    write("in.json", FrameTimesStart=[0, 5], RepetitionTime="n/a")
    image, options = head.saved(head.scan()), {"table": "t.tsv", "method": "unmix", **head.files}
    both_refuse("2 numbers for 1 volumes", image, **options)
    by_both(image, ["2 numbers for 1 volumes"], **options, trust_inputs=True)
    assert pd.read_csv("t.tsv", sep="\t").frame_start.isna().all()
    assert (
        tool.run(image, "--regions", "atlas.nii", "--table", "in.tsv", "--sidecar", "--force").returncode == 1
    )
    assert "that an input needs" in tool.messages
