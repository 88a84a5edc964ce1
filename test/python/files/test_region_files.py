"""The files that go with a table: names and segmentations."""

import csv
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
    "Slicer": lambda: delimited(",", ("LabelValue", "Name", "Color_R"), lambda *row: (*row, 90)),
    "FastSurfer": lambda: delimited("\t", ("ID", "LabelName", *"RGBA"), lambda *row: (*row, 9, 8, 7, 0)),
    "AtlasPack": lambda: delimited("\t", ("index", "network_id", "label"), lambda k, v: (k, "n/a", v)),
    "SPM's AAL": lambda: delimited("\t", None, lambda k, v: (f"F{k}G", v, k)),
    "FSLeyes": lambda: "".join(f"{k:<3}0.5 1 2.5e-1 {v}\n" for k, v in NAMES.items()),
    "unknown titles": lambda: delimited(";", ("", "Seite", "Nr", "Gebiet"), lambda k, v: (k + 1, "L", k, v)),
    "under a title": lambda: "Atlas,2031\n\n" + delimited(","),
    "R": lambda: delimited(" ", ("name", "index"), lambda k, v: (v, k), quoting=csv.QUOTE_NONNUMERIC),
}


@pytest.mark.parametrize("form", FORMS)
def test_names_are_the_same_however_they_were_saved(head, form):
    for encoding, ending in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-32", "\r")]:
        Path("names").write_bytes(FORMS[form]().replace("\n", ending).encode(encoding))
        assert di.table("in.nii", **head.files, region_names="names")["name"] == list(NAMES.values())


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-16-le", "utf-32-be"])
def test_a_byte_order_mark_declares_the_encoding(head, encoding):
    names = [f"\U00020bb7 a//{label}/" for label in NAMES]
    Path("names").write_text("\ufeff" + "".join(map("{},{}\n".format, NAMES, names)), encoding)
    assert di.table("in.nii", **head.files, region_names="names")["name"] == names


@pytest.mark.parametrize(
    "contents",
    ["2,Ω".encode("iso8859-7"), "2,a".encode("utf-16-le"), "2,a".encode("utf-16")[:-1], b"\xff\xfe2\0\0\xd8"],
)
def test_other_encodings_are_not_guessed_at(head, contents):
    Path("names").write_bytes(contents)
    both_refuse("save it as UTF-8", "in.nii", **head.files, table="t.tsv", region_names="names")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("2 white 245 245 245 0 3\n11 area 25 9 8 0 0\n12 a\n13 b\n14 c\n", ["white", "area 25"]),
        ("2 Vermis_3 9110\n11 Vermis_6 9130\n12 a 1\n13 b 2\n14 c\n", ["Vermis_3", "Vermis_6"]),
        ("2 Area 4\n11 Area 6\n12 Area 8\n13 Lobule 5\n14 Crus 1\n", ["Area 4", "Area 6"]),
        ("2\tArea 4\n11\tLobule 5\n12\tCrus 1\n13\ta 1\n14\tb 2\n", ["Area 4", "Lobule 5"]),
        ("2e0 x 1 2 3 0\n1.1E+01 y 4 5 6\n12 a 1 2 3 0\n13 b 1 2 3 0\n14 c 1 2 3 0\n", ["x", "y"]),
        ("2 Area 4 9 9 9\n11 ROI #1 9 9 9\n12 a 1 2 3\n13 b 1 2 3\n14 c 1 2 3\n", ["Area 4", "ROI #1"]),
    ],
)
def test_a_colour_or_a_code_is_no_part_of_a_name(head, text, names):
    Path("names").write_text(text)
    assert di.table("in.nii", **head.files, region_names="names")["name"][:2] == names


def test_names_from_lists_and_data_frames(head):
    names = list(NAMES.values())
    lut = pd.DataFrame({"index": [0, *NAMES], "name": ["Background", *names], "color": "#00ff00"})
    by_number = ["Background", *(NAMES.get(i, "absent") for i in range(1, 20))]
    series, untitled = pd.Series(NAMES), pd.DataFrame(NAMES.items())
    for given in (lut, lut[1:], lut.set_index("index"), series, untitled, [*lut["name"]], names, by_number):
        assert di.table("in.nii", **head.files, region_names=given)["name"] == names
    for given in (by_number[:14], by_number[1:], lut[["color"]], 7):
        with pytest.raises((ValueError, TypeError), match="region_names"):
            di.table("in.nii", **head.files, region_names=given)


@pytest.mark.parametrize(
    ("cause", "labels"),
    [("count them from 0", [0, 1, 10, 11, 12, 13]), ("goes with the atlas", [1, 2, 3, 4])],
)
def test_names_for_other_labels_are_refused_unless_trusted(head, cause, labels):
    Path("names").write_text("".join(f"{label},r{label}\n" for label in labels))
    options = {"table": "t.tsv", "region_names": "names", "method": "unmix", **head.files}
    both_refuse(cause, "in.nii", **options)
    by_both("in.nii", [cause], **options, trust_inputs=True)


@pytest.mark.parametrize(
    ("cause", "text"),
    [
        ("holds no names", "# nothing\n"),
        ("columns index and name", "colour\tname\nred\tx\n"),
        ("no whole number", "index,name\n2.5,x\n"),
        ("never closed", 'index,name\n2,"x\n11,y\n'),
        ("more fields", "index,name\n2,x\n11,gyrus, inner\n"),
        ("no column holds names", "2,3\n11,4\n"),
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
        method="unmix",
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


@pytest.mark.parametrize("order", [("organ", "lesion", "cyst"), ("cyst", "lesion", "organ")])
def test_the_smaller_segment_keeps_its_voxels(head, order):
    """The cyst is as large as the lesion, and shares a corner with it."""
    masks = {name: np.zeros((60, 60, 1), "u1") for name in order}
    masks["organ"][6:54, 6:54] = masks["lesion"][12:28, 12:28] = masks["cyst"][24:40, 24:40] = 1
    truth = np.select([masks[name] > 0 for name in ("cyst", "lesion", "organ")], [1.0, 9, 3], 0.5)[..., 0]
    header = {
        "space": "RAS",
        "space directions": [[np.nan] * 3, *np.eye(3)],
        "kinds": ["list", *["domain"] * 3],
    }
    for i, name in enumerate(order):
        header |= {
            f"Segment{i}_{key}": str(value) for key, value in {"ID": i, "Name": name, "Layer": i}.items()
        }
    nrrd.write("a.seg.nrrd", np.stack([*masks.values()]), header)
    table = pd.DataFrame(di.table(head.saved(head.means(truth, 2)), regions="a.seg.nrrd")).set_index("name")
    np.testing.assert_allclose(table.value[["organ", "lesion", "cyst"]], [3, 9, 1], rtol=0.01)
    np.testing.assert_allclose(table.size_mm3[["lesion", "cyst"]], [16 * 16 - 4 * 4, 16 * 16])


def test_labels_that_were_saved_with_a_slope(head, tool):
    def with_slope(labels):
        nib.Nifti1Image(1.0 * labels, np.eye(4), dtype="u1").to_filename("scaled.nii")
        return nib.load("scaled.nii").dataobj.slope

    assert 0.5 < with_slope(np.where(head.atlas == 14, 201, head.atlas)) < 1
    assert tool.run("in.nii", "--regions", "scaled.nii", "--table", "t.tsv").returncode == 0
    for table in (pd.read_csv("t.tsv", sep="\t"), di.table("in.nii", regions="scaled.nii")):
        assert list(table["label"]) == [2, 11, 12, 13, 201]
    assert with_slope(np.where(head.atlas == 14, 1000, head.atlas)) > 1
    both_refuse("slope of 3.92", "in.nii", regions="scaled.nii", table="t.tsv")
    with_slope(head.maps[0])
    both_refuse("probability maps", "in.nii", regions="scaled.nii", table="t.tsv")


def test_labels_that_freesurfer_lacks_are_no_background(head):
    report, labels = {}, np.select([head.atlas == 14, head.atlas > 2], [7001, 3], head.atlas).astype("i2")
    labels[:2, :2] = 4
    with pytest.warns(UserWarning, match="do not know label 7001"):
        di.resample(
            "in.nii",
            labels=head.save_fine("a.nii", labels),
            group="freesurfer",
            method="unmix",
            report=report,
        )
    assert report["subdomains"] == ["grey matter", "white matter", "CSF", "label 7001", "background"]


def test_there_are_no_ratios_to_a_region_without_a_value(head):
    scan = head.scan()
    scan[:17] = np.nan
    both_refuse("no ratios", head.saved(scan), **head.files, method="unmix", table="t.tsv", relative_to="11")


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_a_resampler_writes_the_table_of_its_first_image(head, method):
    Path("names").write_text(delimited(","))
    options = {"method": method, "relative_to": "white matter", "region_names": "names", **head.files}
    expected = di.resample("in.nii", table="once.tsv", **options).get_fdata()
    resampler = di.Resampler("in.nii", table="t.tsv", **options)
    doubled = head.saved(2 * nib.load("in.nii").get_fdata(), "doubled.nii")
    np.testing.assert_allclose(resampler(doubled).get_fdata(), 2 * expected, atol=1e-3)
    np.testing.assert_allclose(resampler.sample(doubled, [[20, 31]]), 2 * expected[20, 31], atol=1e-3)
    assert Path("t.tsv").read_text() == Path("once.tsv").read_text()
