"""What a channel is, and its unit: the same answer from a file and from a live stream."""

import mne
import numpy as np
import pytest

from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.units import microvolts_per
from bci_core.channels import match
from bci_core.messages import Event
from bci_decoding.inputs import recordings_of
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.training.calibration import calibration_of
from support.files import load, noise, read, table, told, write_xdf

N = np.arange(500)
EEG = noise(4, 500)
WOBBLE = noise(6, 500, seed=1) / 2000


def live(labels, values, **settings):
    channels = [Channel(label, unit="uV") for label in labels]
    amplifier = Amplifier("amp", channels, 250.0, AcquisitionSettings(**settings), values[:, :80])
    reads = N.reshape(-1, 10)
    items = [item for at in reads for item in amplifier.push(values[:, at], at / 250, at[-1] / 250)]
    return amplifier.info.names, [(round(e.onset, 6), 0, e.label) for e in items if isinstance(e, Event)]


def both(folder, labels, *rows):
    """The signals' names and the events."""
    values = np.vstack(rows)
    recording = read(write_xdf(folder / "a.xdf", ("amp", "EEG", 250, labels, N / 250, values)))
    assert live(labels, values) == (recording.info.names, told(recording))
    return recording.info.names, told(recording)


@pytest.mark.parametrize(
    "name",
    ["EEG.Counter", "Interpolate", "SaturationFlag", "S 1: ACC.X 1", "Gyroscope X", "Digital 3", "nSeq"],
)
def test_left_out_by_name(tmp_path, name):
    assert both(tmp_path, ["EEG.AF3", name, "ADD MAG"], EEG[:3])[0] == ("AF3", "ADD MAG")


@pytest.mark.parametrize(
    ("rows", "what"),
    [
        ([N % 256], "ch5 (a counter)"),
        ([N // 4], "ch5 (a counter)"),
        ([1.7e9 + N / 250], "ch5 (a clock)"),
        ([N // 50 % 2], "ch5 (a flag or codes)"),
        ([WOBBLE[:2], 9.81 + WOBBLE[2]], "ch5, ch6, ch7 (an accelerometer)"),
        ([WOBBLE[:2], 1 + WOBBLE[2], WOBBLE[3:] * 100, N * 0 + 93, N], "(a gyroscope), ch11 (a constant)"),
    ],
)
def test_left_out_by_values(tmp_path, caplog, rows, what):
    assert both(tmp_path, [""] * (4 + len(np.vstack(rows))), EEG, *rows)[0] == ("ch1", "ch2", "ch3", "ch4")
    assert what in caplog.text


def test_dead_railed_and_coarse_electrodes_stay(tmp_path):
    railed = np.where(N < 40, EEG[0] * 1000, 187500.02)
    assert len(both(tmp_path, [""] * 5, N, EEG[0], railed, (EEG[1] / 30).round(), N * 0)[0]) == 4


def test_the_users_choice_is_not_doubted(tmp_path):
    assert load(tmp_path, table("a,b", EEG[0], N), rate=250, channels="a,b").info.names == ("a", "b")
    assert live(["a", "b"], np.vstack([EEG[0], N]), emg="b")[0] == ("a", "b")


def test_labels_twice_or_empty(tmp_path):
    assert both(tmp_path, ["C3", "C3", "", "Cz"], EEG)[0] == ("C3-0", "C3-1", "ch3", "Cz")


def test_a_model_with_prefixed_names_still_finds_its_channels():
    assert match(["EEG.F7", "EEG 2"], ["EEG 1", "EEG 2", "F7"], "amp") == [2, 1]


@pytest.mark.parametrize(("name", "idle"), [("Trig1", -8192000), ("Status", 0x1C0000), ("HardwareMarker", 0)])
def test_codes_under_status_bits(tmp_path, name, idle):
    codes = idle + (N // 5 == 25) + 2 * (N // 5 == 50) + 0x10000 * (N > 400) * bool(idle)
    assert both(tmp_path, [name, "Cz"], codes, EEG[0]) == (("Cz",), [(0.5, 0, "1"), (1, 0, "2")])


def test_lines_that_idle_high_and_two_trigger_channels(tmp_path):
    rows = np.where(N == 125, 254, 255), (N == 250) * -3, EEG[0]
    assert both(tmp_path, ["TRG", "Marker", "Cz"], *rows)[1] == [(0.5, 0, "254"), (1, 0, "-3")]


@pytest.mark.parametrize(
    ("scale", "said"), [(1e-6, "vary by only 2e-05 µV"), (1e3, "mV is unlikely"), (1, None)]
)
def test_unlikely_sizes_are_said(tmp_path, caplog, scale, said):
    values = (EEG[:1] + N * 20.0 * (scale == 1)) * scale
    load(tmp_path, table("Cz (uV)", *values), rate=250)
    live(["Cz"], values)
    assert [said in line and "unit" in line for line in caplog.messages] == [True, True] * bool(said)


@pytest.mark.parametrize("unit", [".V", "?V", "ÂµV", "\ufffdV"])
def test_a_mangled_micro_sign(unit):
    assert microvolts_per(unit) == 1


def test_the_users_unit_replaces_any_other(tmp_path):
    np.testing.assert_array_equal(
        load(tmp_path, table("Cz (mV)", EEG[0]), rate=250, unit="uV").microvolts, EEG[:1]
    )
    np.testing.assert_array_equal(
        load(tmp_path, table("Cz (g)", EEG[0]), rate=250, unit="uV").microvolts, EEG[:1]
    )
    mne.io.RawArray(EEG, mne.create_info(4, 250, "eeg"), verbose="error").save(tmp_path / "a_raw.fif")
    np.testing.assert_allclose(read(tmp_path / "a_raw.fif", unit="uV").microvolts, EEG, rtol=1e-6)


def test_bids_channels(tmp_path, caplog):
    path = tmp_path / "sub-1/eeg/sub-1_task-a_run-2_eeg.csv"
    path.parent.mkdir(parents=True)
    path.write_text(table("C3,C4,jaw,eye", *EEG / 1000))
    columns = (
        ["C3", "C4", "jaw", "eye"],
        ["EEG", "EEG", "EMG", "VEOG"],
        ["mV"] * 4,
        ["good", "bad", "n/a", "good"],
    )
    (tmp_path / "task-a_channels.tsv").write_text(
        table("name\ttype\tunits\tstatus", *columns, delimiter="\t")
    )
    recording = read(path, rate=250)
    assert (recording.info.names, recording.info.kinds) == (("C3", "jaw"), ("eeg", "emg"))
    np.testing.assert_allclose(recording.microvolts, EEG[[0, 2]], rtol=1e-5)
    assert "marked bad: C4" in caplog.text


def test_bad_channels_are_not_trained_on_but_an_older_model_gets_them(tmp_path):
    def calibration(seed):
        volts = noise(3, 4800, seed) * 1e-6 * (1 + 4 * (np.arange(4800) // 300 % 2))
        raw = mne.io.RawArray(volts, mne.create_info(["a", "b", "c"], 200, "emg"), verbose="error")
        return raw.set_annotations(mne.Annotations(np.arange(16) * 1.5, 1.5, ["rest", "flex"] * 8))

    good, listed, annotated = map(calibration, range(3))
    listed.info["bads"] = ["c"]
    annotated.annotations.append(0, 24, "BAD_noisy", [["b"]])
    good, listed, annotated = recordings_of([good, listed, annotated], {})
    assert calibration_of([good, listed]).channels == ("a", "b")
    assert calibration_of([annotated]).channels == ("a", "c")
    np.testing.assert_allclose(
        with_channels(listed, ["c"], 200).microvolts[0, :300], noise(3, 4800, 1)[2, :300], rtol=1e-6
    )
