"""The files that go with a table: names, segmentations and BIDS sidecars."""

import csv
import json
from pathlib import Path

import domain_informed as di
import nibabel as nib
import nrrd
import numpy as np
import pandas as pd
import pytest
from atlas import Parcelled
from both import both_refuse, by_both

NAMES = {2: "white matter", 11: "Région 1", 12: "left – upper", 13: "gyrus, inner", 14: "area 4"}  # noqa: RUF001


@pytest.fixture
def head(_in_own_folder):
    head = Parcelled(60, 2)
    head.saved(head.scan())
    return head


def delimited(separator, header=("index", "name"), row=lambda label, name: (label, name), **dialect):
    with open("scratch", "w", newline="", encoding="utf-8") as file:
        rows = [header] * bool(header) + [row(*each) for each in NAMES.items()]
        csv.writer(file, delimiter=separator, lineterminator="\n", **dialect).writerows(rows)
    return Path("scratch").read_text("utf-8")


FORMS = {
    "BIDS": lambda: delimited(
        "\t", ("index", "abbreviation", "name"), lambda label, name: (label, "x", name)
    ),
    "name first": lambda: delimited(",", ("Name", "Index"), lambda label, name: (name, f"{label}.0")),
    "semicolons": lambda: "sep=;\n" + delimited(";", quoting=csv.QUOTE_ALL) + ";\n;\n",
    "no header": lambda: delimited(",", None, lambda label, name: (label, name, "", "")),
    "colour table": lambda: (
        "#No. Name\n\n" + "".join(f"{k}\t{v}   7 130 18 0 # note\n" for k, v in NAMES.items())
    ),
    "ITK-SNAP": lambda: "".join(f'  {k}  255 0 0 1 1 1 "{v}"\n' for k, v in NAMES.items()),
}


@pytest.mark.parametrize("form", FORMS)
def test_names_are_the_same_however_they_were_saved(head, form):
    for encoding, ending in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]:
        Path("names").write_bytes(FORMS[form]().replace("\n", ending).encode(encoding))
        assert di.table("in.nii", **head.files, region_names="names")["name"] == list(NAMES.values())


def test_petsurfers_tissue_type_is_no_part_of_a_name(head):
    Path("names").write_text("2 white 245 245 245 0 3\n11 area 25 9 8 0 0\n12 a\n13 b\n14 c\n")
    assert di.table("in.nii", **head.files, region_names="names")["name"][:2] == ["white", "area 25"]


@pytest.mark.parametrize(
    ("cause", "text"),
    [
        ("holds no names", "# nothing\n"),
        ("columns index and name", "colour\tname\nred\tx\n"),
        ("no whole number", "index,name\n2.5,x\n"),
        ("never closed", 'index,name\n2,"x\n11,y\n'),
        ("named both", "2 x\n2 y\n"),
    ],
)
def test_a_bad_names_file_is_refused(head, cause, text):
    Path("names").write_text(text)
    both_refuse(cause, "in.nii", **head.files, table="t.tsv", region_names="names")


@pytest.mark.parametrize(("name", "separator"), [("t.tsv", "\t"), ("t.csv", ",")])
def test_names_stay_text(head, name, separator):
    Path("names").write_text('index,name\n2,=1+1\n11,"a\tb\nc"\n12,"""q"", r;=s"\n13," \t@x"\n')
    by_both(
        "in.nii",
        ["no name for 1 of the 5"],
        **head.files,
        table=name,
        region_names="names",
        relative_to='"q", r;=s',
    )
    assert len(Path(name).read_text().splitlines()) == 6
    table = pd.read_csv(name, sep=separator, keep_default_na=False)
    assert list(table["name"]) == ["'=1+1", "a b c", '"q", r;=s', "'@x", "n/a"]
    assert table.ratio[2] == 1


def test_a_segmentation_gives_its_names(head, tool):
    header = {"space": "RAS", "space directions": np.eye(3)}
    for i, (label, name) in enumerate([(11, "one"), (2, "two")]):
        header |= {f"Segment{i}_Name": name, f"Segment{i}_LabelValue": str(label)}
    nrrd.write("a.seg.nrrd", np.where(head.atlas > 11, 0, head.atlas)[..., None], header)
    assert di.table("in.nii", regions="a.seg.nrrd")["name"] == ["two", "one"]
    assert tool.run("in.nii", "--regions", "a.seg.nrrd", "--table", "t.tsv").returncode == 0
    assert list(pd.read_csv("t.tsv", sep="\t")["name"]) == ["two", "one"]


@pytest.fixture
def dataset(head):
    """A dynamic scan in a raw dataset, whose derivatives hold the atlas."""
    for folder in ("raw/sub-1/pet", "raw/derivatives/pvc"):
        Path(folder).mkdir(parents=True)
    for folder in ("raw", "raw/derivatives/pvc"):
        Path(folder, "dataset_description.json").write_text("{}")
    series = np.stack([gain * head.scan(6.7, seed=gain) for gain in (1, 2, 3)], -1)[:, :, None]
    fields = {"FrameTimesStart": [0, 10, 40], "FrameDuration": [10, 30, 60.5], "Units": "Bq/mL"}
    fields |= {"ReconFilterSize": [5], "Tracer": {"é": [None, True]}, "SliceTiming": [0]}
    Path("raw/sub-1/pet/sub-1_pet.json").write_text(json.dumps(fields), "utf-8-sig")
    Path("atlas.nii").rename("raw/derivatives/pvc/dseg.nii")
    return head.saved(series, "raw/sub-1/pet/sub-1_pet.nii.gz"), fields


def test_the_sidecar_gives_times_and_a_width_and_is_carried_over(head, dataset, tool):
    (image, fields), atlas = dataset, "raw/derivatives/pvc/dseg.nii"
    table = di.table(nib.load(image), head.files["domain"], regions=atlas)
    assert (list(table["frame_start"][::5]), table["frame_duration"][-1]) == ([0, 10, 40], 60.5)
    np.testing.assert_allclose(table["value"][-5:], 3 * head.values, rtol=0.05)

    words = ["--domain", "grey.nii", "white.nii", "--regions", atlas, "--method", "unmix", "--sidecar"]
    tool(image, *words, output="raw/derivatives/pvc/out.nii.gz")
    written = json.loads(Path("raw/derivatives/pvc/out.json").read_text())
    assert all(written[key] == fields[key] for key in set(fields) - {"SliceTiming"})
    assert "SliceTiming" not in written
    maps = ["../../../grey.nii", "../../../white.nii"]
    assert written["Sources"] == ["bids:raw:sub-1/pet/sub-1_pet.nii.gz", *maps, "bids::dseg.nii"]
    assert (written["PVCMethod"], written["SpatialReference"]) == ("unmix with regions", maps[0])
    assert written["FWHM_x"] == pytest.approx(6.7, rel=0.03)
    di.resample(
        image, head.files["domain"], regions=atlas, method="unmix", sidecar="raw/derivatives/pvc/p.json"
    )
    assert json.loads(Path("raw/derivatives/pvc/p.json").read_text()) == written | {
        key: pytest.approx(written[key]) for key in ("FWHM_x", "FWHM_y")
    }


def test_a_sidecar_that_does_not_fit_is_not_used_and_none_is_replaced(head, tool):
    Path("in.json").write_text('{"FrameTimesStart": [0, 5]}')
    by_both("in.nii", ["2 numbers for 1 volumes"], **head.files, table="t.tsv")
    assert pd.read_csv("t.tsv", sep="\t").frame_start.isna().all()
    assert (
        tool.run("in.nii", "--regions", "atlas.nii", "--table", "in.tsv", "--sidecar", "--force").returncode
        == 1
    )
    assert "that an input needs" in tool.messages
    Path("in.json").write_text('{"Units": ')
    by_both("in.nii", ["not a JSON object"], **head.files, table="t.tsv")
    by_both("in.nii", domain=head.files["domain"])
    tool.refuses("not a JSON object", "in.nii", "--domain", "grey.nii", "--sidecar")
