"""What a file states, against its time stamps and the user's word."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_acquisition.files import write_recording
from bci_acquisition.repeats import repeated
from bci_core.messages import Event, SignalInfo
from bci_core.recording import Recording
from support.files import load, noise, read, table, told, write_xdf

VALUES = noise(2, 1280)
N = np.arange(1280)
CUE = ("cues", "Markers", 0, ["cue"], [2.0], ["left"])


@pytest.mark.parametrize(
    "title",
    [
        "Sampling frequency: 2.000000e+003",
        "Sample rate: 2,000 Hz",
        "Sampling Rate (kHz);2",
        "Frame rate: 100\nfs = 2 kHz",
        "Notch frequency: 50\nFREQUENCY\t2000",
        "Sampling interval: 0,5 ms",
        '# {"sampling_rate": 2000}',
    ],
)
def test_a_rate_in_the_title(tmp_path, title):
    assert load(tmp_path, table(f"{title}\nC3,C4", *VALUES[:, :50])).info.rate == 2000


@pytest.mark.parametrize(
    ("within_s", "options"), [(0, {}), (1e-5, {}), (1e-5, {"rate": 256}), (2e-3, {"rate": 256})]
)
def test_stamps_in_bursts(tmp_path, within_s, options):
    recording = load(tmp_path, table("time,C3,C4", N // 32 / 8 + N % 32 * within_s, *VALUES), **options)
    assert (recording.info.rate, recording.seams) == (pytest.approx(256, abs=0.3), ())


@pytest.mark.parametrize(
    ("stated", "given", "rate"), [(250, None, 125), (0, None, 125), (250, 250, 250), (130, None, 130)]
)
def test_stamps_outweigh_a_rate_that_is_far_off(tmp_path, caplog, stated, given, rate):
    path = write_xdf(tmp_path / "a.xdf", ("amp", "EEG", stated, ["C3", "C4"], N / 125, VALUES), CUE)
    recording = read(path, rate=given)
    assert (recording.info.rate, told(recording)) == (rate, [(round(250 / rate, 6), 0, "left")])
    assert "time stamps" in caplog.text
    assert (
        load(tmp_path, table(f"rate: {stated}\ntime,C3,C4", N / 125, *VALUES), rate=given).info.rate == rate
    )


def test_the_users_rate_replaces_a_headers_and_events_keep_their_samples(tmp_path, caplog):
    info = SignalInfo(("C3", "C4"), ("eeg", "eeg"), 256.0)
    write_recording(Recording(info, VALUES, (Event(1, 0.5, "left"),)), tmp_path / "a.bdf")
    recording = read(tmp_path / "a.bdf", rate=128)
    assert (recording.info.rate, told(recording)) == (128, [(2, 1, "left")])
    assert "states 256 Hz" in caplog.text


@pytest.mark.parametrize("stamped_together", [1, 10])
def test_packets_that_came_twice_are_dropped(tmp_path, caplog, stamped_together):
    order = np.r_[:300, np.tile(N[300:].reshape(-1, 10), 2).ravel()]
    stamps = (N // stamped_together * stamped_together / 250)[order]
    xdf = write_xdf(tmp_path / "a.xdf", ("amp", "EEG", 250, ["C3", "C4"], stamps, VALUES[:, order]))
    text = load(tmp_path, table("time,C3,C4,marker", stamps, *VALUES[:, order], (order == 500) * 3))
    for recording in (read(xdf), text):
        assert (recording.info.rate, recording.seams) == (250, ())
        np.testing.assert_array_equal(recording.microvolts, VALUES)
    assert (told(text), caplog.text.count("repeat earlier stamps and values: 980")) == ([(2, 0, "3")], 2)


@settings(max_examples=40)
@given(together=st.integers(2, 300), levels=st.integers(1, 5), seed=st.integers(0, 99))
def test_samples_that_are_equal_by_chance_are_kept(together, levels, seed):
    values = np.random.default_rng(seed).integers(0, levels, (1, 1280)).astype(np.float32)
    assert not repeated(N // together / 10, values).any()
