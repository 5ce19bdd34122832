import json

import pytest

from support.command import bci, refusal


def test_json_with_renamed_labels(data):
    result = json.loads(
        bci("info", data / "motor/S001R03.edf", "--rename", "T0=rest,T1=left", "--json").stdout
    )
    assert (result["rate"], result["samples"], result["channels"][0]) == (160, 20000, "Fc5")
    assert result["std_uv"][0] == pytest.approx(61.324, abs=1e-3)
    assert result["events"] == {"rest": 15, "left": 8, "T2": 7}


def test_a_label_cannot_steer_the_terminal(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Cz,label\n1.5,\x1b[2J\n-2.5,\x1b[2J\n")
    shown = bci("info", path, "--rate", 1).stdout
    assert "2 samples at 1 Hz" in shown
    assert r"\x1b[2J" in shown


def test_a_bad_option_is_one_line(tmp_path):
    assert "OLD=NEW" in refusal("info", tmp_path / "a.csv", "--rename", "T0")
