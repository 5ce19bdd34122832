"""Real files, against readers that are not ours."""

import shutil
from collections import Counter

import edfio
import mne
import numpy as np
import pytest
import pyxdf

from bci_core.errors import BciError
from support.files import cut, read


@pytest.mark.parametrize(
    ("name", "channels", "events"),
    [
        ("motor/S001R03.edf", 64, 30),
        ("formats/mne/test.edf", 136, 5),
        ("formats/mne/test.vhdr", 26, 13),
        ("formats/mne/test_old_layout_latin1_software_filter.vhdr", 25, 0),
        ("formats/mne/duplicate_channel_labels.edf", 3, 0),
        ("formats/gdf/ssvep.gdf", 8, 97),
        ("face-eeg/test_raw.fif", 14, 319),
    ],
)
def test_samples_and_events_agree_with_mne(data, name, channels, events):
    ours, raw = read(data / name), mne.io.read_raw(data / name, verbose="error")
    assert (ours.info.rate, len(ours.info.names), len(ours.events)) == (raw.info["sfreq"], channels, events)
    theirs = [label.strip(".").removeprefix("EEG ") for label in raw.ch_names]
    expected = raw.get_data([theirs.index(label) for label in ours.info.names]) * 1e6
    np.testing.assert_allclose(ours.microvolts, expected, rtol=1e-6, atol=1e-9)
    boundaries = ("EDGE boundary", "New Segment/")
    annotations = [a for a in raw.annotations if a["description"] not in boundaries]
    assert len(ours.seams) == len(raw.annotations) - len(annotations)
    for event, annotation in zip(ours.events, annotations, strict=True):
        assert event.onset == pytest.approx(annotation["onset"], abs=1e-4)
        assert event.duration == pytest.approx(annotation["duration"], abs=1.01 / ours.info.rate)
    assert Counter(event.label for event in ours.events) == Counter(a["description"] for a in annotations)


def test_biosemi_status_gives_events(data):
    path = data / "formats/mne/test.bdf"
    ours, raw = read(path), mne.io.read_raw(path, verbose="error")
    np.testing.assert_allclose(ours.microvolts, raw.get_data(list(ours.info.names)) * 1e6, rtol=1e-6)
    assert set(raw.ch_names) - set(ours.info.names) == {"Status", "REOG", "LEOG", "IEOG"}
    found = [[round(event.onset * 2048), 0, int(event.label)] for event in ours.events]
    assert found == mne.find_events(raw, verbose="error").tolist()


def test_trigger_channels_on_request_and_in_any_letter_case(data):
    assert {e.label for e in read(data / "formats/mne/test.edf", markers="status").events} == {
        "4096",
        "4100",
        "4352",
    }
    recording = read(data / "formats/mne/test_stim_channel.edf")
    assert (recording.info.names, len(recording.events)) == (("sine 1 Hz",), 1200)


def test_channels_of_two_rates_and_units(data):
    path = data / "formats/mne/test_uneven_samp.edf"
    ours, (fast, slow) = read(path), edfio.read_edf(path, lazy_load_data=False).signals
    np.testing.assert_allclose(ours.microvolts[0], fast.data * 1e6, rtol=1e-6)
    np.testing.assert_allclose(ours.microvolts[1, ::125], slow.data[::16], atol=1e-5)
    assert read(path, channels=[slow.label]).info.rate == 12.8


def test_a_unit_that_cannot_be_true_may_be_corrected(data, caplog):
    stated = read(data / "formats/gdf/ssvep.gdf")
    assert "give --unit" in caplog.text
    np.testing.assert_allclose(
        read(data / "formats/gdf/ssvep.gdf", unit="mV").microvolts, stated.microvolts * 1000
    )
    assert read(data / "motor/S001R01.edf", unit="mV").microvolts.std() > 10_000
    assert "states uV, but is read as mV" in caplog.text


@pytest.mark.parametrize(
    ("name", "rate", "skip", "columns", "events"),
    [
        ("emotiv/testrec_eyebrows.csv", 256, 2, range(3, 17), {}),
        ("muse/ssvep.csv", 256, 1, range(1, 6), {"1": 17, "2": 16}),
        ("openbci/OpenBCI-sampleData-1-blinks-jawClench-alpha.txt", 250, 6, range(1, 9), {}),
        ("openbci/OpenBCI_GUI-v5-blinks-jawClench-alpha.txt", 250, 5, range(1, 9), {}),
        ("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", 250, 5, range(1, 9), {}),
    ],
)
def test_text_exports(data, name, rate, skip, columns, events):
    path = data / "formats" / name
    ours = read(path)
    assert np.array_equal(
        ours.microvolts, np.loadtxt(path, "f4", delimiter=",", skiprows=skip, usecols=columns).T
    )
    assert (ours.info.rate, ours.seams, Counter(event.label for event in ours.events)) == (rate, (), events)


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("muse/ssvep.csv", 12),
        ("emotiv/testrec_eyebrows.csv", 1),
        ("emotiv/testrec_eyebrows.csv", 256),
        ("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", 1),
    ],
)
def test_lost_rows_make_one_seam(data, tmp_path, name, lost):
    lines = (data / "formats" / name).read_text().splitlines(keepends=True)[:6000]
    (tmp_path / "a.csv").write_text("".join(lines[:3001] + lines[3001 + lost :]))
    recording = read(tmp_path / "a.csv")
    assert recording.seams == (recording.samples - (2999 - lost),)


def test_xdf_with_a_clock_reset(data):
    path = data / "formats/xdf/clock_resets.xdf"
    ours, (markers, eeg) = read(path), pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    assert np.array_equal(ours.microvolts, eeg["time_series"].T)
    assert (ours.info.rate, ours.seams) == (100, (12876,))
    assert [[event.label] for event in ours.events] == markers["time_series"]
    nearest = np.interp(markers["time_stamps"], eeg["time_stamps"], np.arange(ours.samples))
    assert np.median(np.abs([event.onset * 100 for event in ours.events] - nearest)) < 0.5


def test_xdf_with_little_in_it(data, caplog):
    minimal = read(data / "formats/xdf/minimal.xdf")
    assert (minimal.microvolts[:, 0].tolist(), minimal.samples, len(minimal.events)) == (
        [192, 255, 238],
        9,
        9,
    )
    assert read(data / "formats/xdf/empty_streams.xdf").microvolts.tolist() == [list(range(10))]
    assert "not typed as EEG" in caplog.text


@pytest.mark.parametrize(
    "name",
    ["motor/S001R03.edf", "formats/gdf/ssvep.gdf", "formats/muse/ssvep.csv", "limb-emg/p1/session1_raw.fif"],
)
def test_truncated(data, tmp_path, caplog, name):
    whole, part = read(data / name), read(cut(data / name, tmp_path, 0.5))
    assert part.samples / whole.samples == pytest.approx(0.5, abs=0.02)
    assert np.array_equal(part.microvolts, whole.microvolts[:, : part.samples])
    assert part.events == whole.events[: len(part.events)]
    assert "truncated" in caplog.text


def test_brainvision_renamed_and_truncated(data, tmp_path, caplog):
    for suffix in (".vhdr", ".vmrk"):
        shutil.copy(data / f"formats/mne/test{suffix}", tmp_path / f"cut_test{suffix}")
    with pytest.raises(BciError, match="not beside it"):
        read(tmp_path / "cut_test.vhdr")
    part = read(cut(data / "formats/mne/test.eeg", tmp_path, 0.5))
    assert np.array_equal(part.microvolts, read(data / "formats/mne/test.vhdr").microvolts[:, :3950])
    assert len(part.events) == 6
    assert "truncated" in caplog.text
