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
