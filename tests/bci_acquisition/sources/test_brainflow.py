import time

import numpy as np
import pytest
from brainflow.board_shim import BoardShim, BrainFlowInputParams

from bci_core.errors import BciError
from support.amplifiers import breaks

# BrainFlow finds its own libraries through pkg_resources on Python 3.11.
pytestmark = pytest.mark.filterwarnings("ignore:.*pkg_resources")


def test_synthetic_board(reader):
    before = time.monotonic()
    source = reader(source="brainflow", brainflow={"board": -1}).take(250)
    (info,) = source.infos
    assert (info.names[:3], len(info.names), info.rate) == (("Fz", "C3", "Cz"), 16, 250)
    assert before - 0.1 < source.signals[0].stamp < source.signals[-1].stamp < time.monotonic()
    # The board's second signal is a sine of 10 Hz.
    assert np.abs(np.fft.rfft(source.microvolts[1, :250]))[1:].argmax() + 1 == 10

    same_board = BoardShim(-1, BrainFlowInputParams())
    same_board.insert_marker(3)
    assert source.until(lambda: source.events).events[0].label == "3"


def test_playback_board_with_a_loss(reader, tmp_path):
    indices = np.delete(np.arange(400), [200, 201])
    rows = np.zeros((len(indices), 24))  # a Cyton's
    rows[:, 0], rows[:, 1], rows[:, 22] = indices % 256, indices, 1e9 + indices / 250
    np.savetxt(tmp_path / "cyton.tsv", rows, "%.6f", "\t")
    board = {"board": "playback_file", "master_board": "CYTON_BOARD", "file": str(tmp_path / "cyton.tsv")}
    source = reader(source="brainflow", brainflow=board, names=list("abcdefgh"), emg="all").take(300)
    assert (source.infos[0].names, set(source.infos[0].kinds)) == (tuple("abcdefgh"), {"emg"})
    assert source.microvolts[0, :300].tolist() == indices[:300].tolist()
    assert 2 in breaks(source.signals)


def test_board_that_is_not_plugged_in_is_waited_for(reader, tmp_path):
    source = reader(source="brainflow", brainflow={"board": "cyton", "serial_port": str(tmp_path / "none")})
    assert "UNABLE_TO_OPEN_PORT" in source.hear('no data from BrainFlow board "cyton"')


def test_misspelt_channel_is_refused(reader):
    with pytest.raises(BciError, match="names Fzz, but Synthetic gives only Fz, C3"):
        reader(source="brainflow", brainflow={"board": "synthetic"}, emg="Fzz").take(1)


@pytest.mark.parametrize(
    ("board", "words"), [("cytn", "try cyton"), ("cyton", "serial_port"), ("playback_file", "master_board")]
)
def test_mistakes_are_refused(reader, board, words):
    with pytest.raises(BciError, match=words):
        reader(source="brainflow", brainflow={"board": board}).take(1)
