import time

import mne
import numpy as np
import pytest

from bci_acquisition.files import read_recording
from bci_core.errors import BciError
from support.amplifiers import breaks, times


def test_recording_plays_in_real_time_with_its_seams_and_events(reader, tmp_path):
    values = np.random.default_rng(0).normal(0, 1e-5, (2, 200))
    raw = mne.io.RawArray(values, mne.create_info(["C3", "C4"], 200, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([0.25, 0.5], [0.2, 0], ["smile", "EDGE boundary"]))
    raw.save(tmp_path / "short_raw.fif", verbose="error")
    source = reader(source="file", file=str(tmp_path / "short_raw.fif")).take(50)
    time.sleep(0.3)  # a stall, which must not move the stamps
    source.until(lambda: False)
    start = source.signals[0].stamp
    assert time.monotonic() >= start + 199 / 200
    np.testing.assert_allclose(source.microvolts, values * 1e6, rtol=1e-5)
    np.testing.assert_allclose(times(source.signals, 200) - start, np.arange(200) / 200, atol=1e-6)
    assert breaks(source.signals) == [0]
    assert next(signal for signal in source.signals if signal.segment).index == 100
    assert [(e.label, round(e.onset - start, 3), round(e.duration, 3)) for e in source.events] == [
        ("smile", 0.25, 0.2)
    ]


def test_real_recording(reader, data):
    path = data / "face-eeg" / "test_raw.fif"
    source, recording = reader(source="file", file=str(path)).take(30), read_recording(path)
    assert source.infos[0].names == recording.info.names
    np.testing.assert_array_equal(source.microvolts, recording.microvolts[:, : source.samples])


def test_missing_file(reader, tmp_path):
    with pytest.raises(BciError, match=r"none\.fif"):
        reader(source="file", file=str(tmp_path / "none.fif")).take(1)
