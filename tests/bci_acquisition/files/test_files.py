"""What holds for every format."""

import contextlib
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_acquisition.files import write_recording
from bci_core.errors import BciError
from bci_core.messages import Event, SignalInfo
from bci_core.recording import Recording
from support.files import cut, noise, read, told, write_xdf

OUTPUTS = [".fif", ".bdf", ".csv", ""]
EVENTS = (
    Event(0.0, 1.5, "rest"),
    Event(0.0, 0.0, "=1+1", "trigger"),
    Event(0.5012, 0.25, 'lächeln, "kurz": 1;2', "stimulus"),
    Event(3.0, 0.0, "13.0"),
)


def example(samples=1021, rate=256.0):
    info = SignalInfo(("Fz", "jaw left, of a long name µ", "EOG", "time"), ("eeg", "emg", "eeg", "eeg"), rate)
    return Recording(info, noise(4, samples) + np.float32(4000), EVENTS, (1, 300), synthetic=True)


@pytest.mark.parametrize("suffix", OUTPUTS)
@pytest.mark.parametrize("rate", [256.0, 250.0, 333.25])
def test_round_trip(tmp_path, suffix, rate):
    before, path = example(rate=rate), tmp_path / f"out{suffix}"
    write_recording(before, path)
    after = read(path)
    assert (after.info, after.seams, after.synthetic) == (before.info, before.seams, True)
    assert sorted(told(after)) == sorted(told(before))
    np.testing.assert_allclose(after.microvolts, before.microvolts, rtol=1e-7 if suffix == ".bdf" else 0)
    if suffix != ".bdf":
        assert {(e.label, e.kind) for e in after.events} == {(e.label, e.kind) for e in EVENTS}
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", [".fif", ".bdf"])
def test_mne_reads_what_we_write(tmp_path, suffix):
    recording, path = example(1024), tmp_path / f"out{suffix}"
    write_recording(recording, path)
    raw = mne.io.read_raw(path, verbose="error")
    assert raw.info["sfreq"] == 256
    np.testing.assert_allclose(raw.get_data() * 1e6, recording.microvolts, rtol=1e-7)
    assert set(raw.annotations.description) == {"EDGE boundary", *(event.label for event in EVENTS)}


def test_csv_holds_no_formula(tmp_path):
    write_recording(example(), tmp_path / "out.csv")
    assert ",'=1+1," in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_rows_deleted_from_our_csv_become_a_seam(tmp_path):
    path = tmp_path / "out.csv"
    write_recording(replace(example(), seams=()), path)
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    path.write_text("".join(lines[:401] + lines[657:]), encoding="utf-8")
    assert (read(path).seams, told(read(path))[-1]) == ((400,), (2.0, 0.0, "13.0"))


@pytest.mark.parametrize("suffix", OUTPUTS)
def test_overwrites_only_when_asked(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    write_recording(example(800), path)
    with pytest.raises(BciError, match="exists"):
        write_recording(example(900), path)
    assert read(path).samples == 800
    write_recording(example(900), path, overwrite=True)
    assert read(path).samples == 900


def test_never_replaces_a_folder_that_holds_more_than_a_bag(tmp_path):
    write_recording(example(), tmp_path / "bag")
    (tmp_path / "bag/notes.txt").write_text("precious")
    with pytest.raises(BciError, match="not just a bag"):
        write_recording(example(), tmp_path / "bag", overwrite=True)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    path, recording = tmp_path / "out.bdf", example()
    path.write_text("precious")
    recording.microvolts[0, 5] = np.nan
    with pytest.raises(BciError, match="missing"):
        write_recording(recording, path, overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "precious")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, recording = tmp_path_factory.mktemp("samples"), example(2560)
    for suffix in OUTPUTS[:3]:
        write_recording(recording, folder / f"a{suffix}")
    write_xdf(folder / "a.xdf", ("amp", "EEG", 256, "abcd", np.arange(2560) / 256, recording.microvolts))
    return folder


@pytest.mark.parametrize("name", ["a.fif", "a.bdf", "a.csv", "a.xdf"])
def test_a_truncated_file_yields_its_intact_part(samples, tmp_path, caplog, name):
    part = read(cut(samples / name, tmp_path, 0.62))
    assert 1200 < part.samples < 1700
    assert np.array_equal(part.microvolts, read(samples / name).microvolts[:, : part.samples])
    assert "truncated" in caplog.text


@pytest.mark.parametrize("name", ["a.fif", "a.bdf", "a.csv", "a.xdf"])
@settings(max_examples=30)
@given(size=st.integers(0, 14000))
def test_a_file_cut_anywhere_is_read_right_or_refused(samples, name, size):
    path = samples / f"cut_{name}"
    path.write_bytes((samples / name).read_bytes()[:size])
    with contextlib.suppress(BciError):
        part = read(path)
        assert np.allclose(part.microvolts, example(2560).microvolts[:, : part.samples], rtol=1e-7)


@pytest.mark.parametrize("suffix", [".fif", ".edf", ".gdf", ".vhdr", ".xdf", ".csv", ".mat"])
@pytest.mark.parametrize("content", [b"", b"<html>not found</html>\n", bytes(range(256)) * 9])
def test_other_content_is_refused(tmp_path, suffix, content):
    (tmp_path / f"a{suffix}").write_bytes(content)
    with pytest.raises(BciError, match=f"a{suffix}"):
        read(tmp_path / f"a{suffix}")


@pytest.mark.parametrize("suffix", [".fif", ".bdf", ".xdf"])
def test_reading_holds_the_samples_once(tmp_path, suffix):
    values, path = noise(64, 40000), tmp_path / f"long{suffix}"
    names = tuple(f"E{n}" for n in range(64))
    if suffix == ".xdf":
        write_xdf(path, ("amp", "EEG", 2000, names, np.arange(40000) / 2000, values))
    else:
        write_recording(Recording(SignalInfo(names, ("eeg",) * 64, 2000.0), values), path)
    read(path)
    tracemalloc.start()
    try:
        read(path)
        assert tracemalloc.get_traced_memory()[1] < 1.8 * values.nbytes
    finally:
        tracemalloc.stop()


def test_only_fif_needs_mne(samples):
    code = (
        "import sys, pathlib, bci_acquisition.files as files\n"
        "for name in sys.argv[1:]: files.read_recording(pathlib.Path(name))\n"
        "sys.exit('mne' in sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", code, *(samples / f"a.{end}" for end in ("bdf", "csv", "xdf"))], check=True
    )
