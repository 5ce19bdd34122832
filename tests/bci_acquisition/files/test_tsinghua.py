import numpy as np
import pytest
from scipy.io import savemat

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_decoding.evaluation.comparison import compare, entrants_of
from bci_decoding.evaluation.splits import splits_of

OCCIPITAL = ReadOptions(channels="Pz,PO5,PO3,POz,PO4,PO6,O1,Oz,O2")
ROWS = [47, 53, 54, 55, 56, 57, 60, 61, 62]


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    """Synthetic, in the benchmark's layout, with four blocks."""
    epochs = np.zeros((64, 1500, 40, 4), np.float32, order="F")
    epochs[ROWS] = np.random.default_rng(0).normal(0, 5, (9, 1500, 40, 4))
    hertz = np.concatenate([np.arange(8, 16) + 0.2 * row for row in range(5)])
    epochs[ROWS, 160:1410] += 3 * np.sin(2 * np.pi * np.outer(np.arange(1250) / 250, hertz))[..., None]
    path = tmp_path_factory.mktemp("benchmark") / "S1.mat"
    savemat(path, {"data": epochs})
    return epochs, read_recording(path, OCCIPITAL)


def test_epochs_become_trials_between_seams(person):
    epochs, recording = person
    assert (recording.info.rate, len(recording.events), len(recording.seams)) == (250, 160, 159)
    labels = [recording.events[number].label for number in (0, 1, 8, 39, 40)]
    assert labels == ["8Hz/0", "9Hz/90", "8.2Hz/90", "15.8Hz/270", "8Hz/0"]
    trial = recording.microvolts[:, recording.span(recording.events[2 * 40 + 13])]
    assert np.array_equal(trial, epochs[ROWS, 125:1375, 13, 2])


def test_a_block_is_a_run_to_leave_out(person):
    splits = splits_of([person[1]], people="files")
    entrants = entrants_of("trca", {"bands": 2, "levelled": False})
    assert len(splits) == 4 and compare(splits[:1], entrants, [1]).scores["trca", 1][0].accuracy > 0.9


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "other.mat"
    for content in ({"freqs": np.arange(40)}, {"data": np.zeros((8, 100))}, {"data": {"EEG": 1}}):
        savemat(path, content)
        with pytest.raises(BciError, match="not of the Tsinghua Benchmark"):
            read_recording(path)
    savemat(path, {"data": np.zeros((8, 100))})
    for content in (path.read_bytes()[:300], path.read_bytes()[:50], b"no MATLAB here " * 20):
        path.write_bytes(content)
        with pytest.raises(BciError, match="truncated"):
            read_recording(path)
