import csv
import json

from support.command import bci, refusal


def test_real_movements_lower_the_mu_rhythm_and_no_figure_is_overwritten(data, tmp_path):
    (tmp_path / "scalp.png").write_text("mine")
    runs = [data / "motor" / f"S001R{run:02}.edf" for run in (3, 7, 11)]
    options = ["--rename", "T0=rest,T1=left", "--labels", "left", "--band", "8,12", "--baseline", "-2,-0.5"]
    result = json.loads(
        bci("analyze", "scalp", *runs, *options, "--csv", "t.csv", "--json", cwd=tmp_path).stdout
    )
    change = {row["channel"]: row["erd_percent"] for row in result["table"]}
    assert change["C4"] < -15 and change["C4"] < change["C3"]
    assert (result["signals"], result["figure"]) == ("recorded", "scalp-2.png")
    assert any("T9, T10" in note for note in result["notes"])
    assert (tmp_path / "scalp.png").read_text() == "mine"
    rows = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert {row["channel"]: float(row["erd_percent"]) for row in rows} == change


def test_mistakes_are_named_before_anything_is_read(tmp_path):
    (tmp_path / "t.csv").write_text("mine")
    assert "--band: 30,8 must rise" in refusal("analyze", "erd", "none.fif", "--band", "30,8", cwd=tmp_path)
    assert "--overwrite" in refusal("analyze", "ica", "none.fif", "--csv", "t.csv", cwd=tmp_path)
    assert ".png" in refusal("analyze", "gopdc", "none.fif", "--figure", "f.doc", cwd=tmp_path)
