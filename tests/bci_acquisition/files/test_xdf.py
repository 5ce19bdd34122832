import gzip

import numpy as np
import pytest

from bci_core.errors import BciError
from support.files import noise, read, told, write_xdf


def sine(name, kind, rate, stamps):
    return name, kind, rate, [name], stamps, 50 * np.sin(2 * np.pi * 5 * stamps)[None]


def test_eeg_and_emg_join_on_one_clock(tmp_path):
    slow, fast = 10.5 + np.arange(2000) / 250.02, 10 + np.arange(9000) / 1000
    markers = ("cues", "Markers", 0, ["cue"], [12.5], ["smile"])
    path = write_xdf(
        tmp_path / "a.xdf", sine("Cz", "EEG", 250, slow), sine("jaw", "EMG", 1000, fast), markers
    )
    recording = read(path)
    assert (recording.info.kinds, recording.info.rate, recording.seams) == (("eeg", "emg"), 1000, ())
    np.testing.assert_allclose(*recording.microvolts[:, 20:-20], atol=0.05)
    assert recording.events[0].onset == pytest.approx(2.0, abs=0.005)


def test_two_amplifiers_are_listed_and_one_can_be_chosen(tmp_path):
    stamps = np.arange(500) / 250
    path = write_xdf(tmp_path / "a.xdf", sine("left", "EEG", 250, stamps), sine("right", "EEG", 250, stamps))
    with pytest.raises(BciError, match=r'--streams from 1 "left".*2 "right"'):
        read(path)
    assert read(path, streams="2").info.names == read(path, streams="Right").info.names == ("right",)


def test_markers_keep_their_samples_across_a_gap(tmp_path, caplog):
    stamps = np.r_[0:1000, 2000:3000] / 250
    markers = ("cues", "Markers", 0, ["cue"], [1.0, 6.0, 9.0], ["before", "within", "after"])
    recording = read(write_xdf(tmp_path / "a.xdf", sine("Cz", "EEG", 250, stamps), markers))
    assert (recording.seams, told(recording)) == ((1000,), [(1.0, 0, "before"), (5.0, 0, "after")])
    assert "no samples: 1" in caplog.text


def test_counters_and_triggers_typed_as_eeg_in_a_packed_file(tmp_path):
    values = np.vstack([np.arange(500), noise(1, 500), (np.arange(500) == 125) * 4])
    path = write_xdf(
        tmp_path / "a.xdf", ("amp", "EEG", 250, ["Counter", "Cz", "TRG"], np.arange(500) / 250, values)
    )
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(path.read_bytes()))
    recording = read(tmp_path / "a.xdfz")
    assert (recording.info.names, told(recording)) == (("Cz",), [(0.5, 0, "4")])


@pytest.mark.parametrize(
    "streams",
    [
        [("codes", "Markers", 100, ["c"], np.arange(200) / 100, (np.arange(200) // 10 == 10)[None] * 7)],
        [("Trigger", "", 0, ["c"], [1.0], np.array([[7.0]]))],
        [("Emotiv", "Markers", 0, ["time", "value", "now"], [1.0], np.array([[1.7e9], [7], [1.7e9]]))],
        [("one", "Markers", 0, ["c"], [1.0], ["7"]), ("two", "Markers", 0, ["c"], [1.001], ["7"])],
    ],
    ids=["regular", "untyped", "between times", "twice"],
)
def test_a_numeric_marker_is_one_event(tmp_path, streams):
    path = write_xdf(tmp_path / "a.xdf", sine("Cz", "EEG", 250, np.arange(500) / 250), *streams)
    assert told(read(path)) == told(read(path, markers=streams[0][0])) == [(1, 0, "7")]


def test_markers_on_another_clock_and_other_streams_are_named(tmp_path, caplog):
    caplog.set_level("INFO")
    stamps, cues = 1.7e9 + np.arange(500) / 250, ("cues", "Markers", 0, ["cue"], [1.0], ["left"])
    read(
        write_xdf(tmp_path / "a.xdf", sine("Cz", "EEG", 250, stamps), cues, sine("eye", "Gaze", 250, stamps))
    )
    assert "different clocks" in caplog.text and 'left out stream 3 "eye"' in caplog.text
