from support.command import bci, refusal
from support.files import read, told


def test_options_are_applied_and_nothing_is_overwritten_unasked(tmp_path):
    source, out = tmp_path / "a.csv", tmp_path / "b.csv"
    source.write_text("Cz,marker\n0.01,0\n-0.02,1\n0.03,0\n")
    options = (
        "--rate",
        100,
        "--unit",
        "mV",
        "--rename",
        "1=smile",
        "--marker-duration",
        0.02,
        "--emg",
        "all",
    )
    out.write_text("precious")
    assert "--overwrite" in refusal("convert", source, out, *options)
    assert "itself" in refusal("convert", source, source, "--overwrite", *options)
    assert out.read_text() == "precious"

    assert bci("convert", source, out, "--overwrite", *options).returncode == 0
    recording = read(out)
    assert recording.microvolts.tolist() == [[10, -20, 30]]
    assert (recording.info.kinds, told(recording)) == (("emg",), [(0.01, 0.02, "smile")])


def test_a_table_that_would_undo_the_renaming_is_named(tmp_path):
    source, table = tmp_path / "run.txt", tmp_path / "run_events.csv"
    source.write_text("Cz\n10\n-20\n30\n")
    table.write_text("onset,label\n0.01,T0\n")
    options = ("--rate", 100, "--rename", "T0=rest")
    assert f"{table} will replace" in bci("convert", source, tmp_path / "run.csv", *options).stderr
    assert "will replace" not in bci("convert", source, tmp_path / "other.csv", *options).stderr
    assert told(read(tmp_path / "other.csv")) == [(0.01, 0.0, "rest")]
