import numpy as np

from bci_acquisition.bags.recordings import is_bag, read_bag, write_bag
from bci_acquisition.recording import Recording
from bci_core.messages import Event, SignalInfo

INFO = SignalInfo(("Fp1", "EMG é"), ("eeg", "emg"), 250.0, "cap")
EVENTS = (Event(0.0, 0.5, "rest"), Event(0.7, 0.0, "não", "trigger"), Event(1.25, 0.5, "smile"))
RAMP = Recording(INFO, np.arange(1000, dtype=np.float32).reshape(2, 500), EVENTS, (123,), synthetic=True)


def test_recording_comes_back_from_the_folder_or_any_of_its_files(tmp_path):
    write_bag(RAMP, tmp_path / "bag")
    for path in [tmp_path / "bag", *(tmp_path / "bag").iterdir()]:
        assert is_bag(path)
        back = read_bag(path)
        np.testing.assert_array_equal(back.microvolts, RAMP.microvolts)
        assert (back.info, back.events, back.seams, back.synthetic) == (INFO, EVENTS, (123,), True)
