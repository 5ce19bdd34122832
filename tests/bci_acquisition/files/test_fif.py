import mne
import numpy as np
import pytest

from bci_acquisition.files import write_recording
from bci_core.messages import Event, SignalInfo
from bci_core.recording import Recording
from support.files import noise, read, told


def test_a_cropped_file_with_a_stim_channel_and_a_seam(tmp_path):
    values = np.vstack([noise(3, 1000) * 1e-6, (np.arange(1000) == 400) * 5])
    info = mne.create_info(["Cz", "jaw", "heart", "STI 014"], 100, ["eeg", "emg", "ecg", "stim"])
    raw = mne.io.RawArray(values, info, verbose="error")
    raw.set_annotations(mne.Annotations([6, 6], [0, 0], ["BAD boundary", "EDGE boundary"]))
    raw.crop(2).save(tmp_path / "a_raw.fif.gz", verbose="error")
    recording = read(tmp_path / "a_raw.fif.gz")
    assert (recording.info.kinds, recording.seams, told(recording)) == (("eeg", "emg"), (400,), [(2, 0, "5")])
    np.testing.assert_allclose(recording.microvolts, noise(3, 1000)[:2, 200:], rtol=1e-6)


@pytest.mark.parametrize(
    "names", [("Masséter", "µ", "Cz"), ("咬肌 left, above the jaw", "咬肌 left, above the ear", "a&amp;b")]
)
def test_names_and_labels_in_any_script_read_back_here_and_in_mne(tmp_path, names):
    events = tuple(Event(k / 4, 0.25, label) for k, label in enumerate(["влево", "é: 😀", "a&lt", "{x}"]))
    recording = Recording(SignalInfo(names, ("emg",) * 3, 100.0), noise(3, 100), events)
    write_recording(recording, path := tmp_path / "a_raw.fif")
    back, raw = read(path), mne.io.read_raw_fif(path, verbose="error")
    assert (back.info, back.events) == (recording.info, events)
    assert (tuple(raw.ch_names), list(raw.annotations.description)) == (names, [e.label for e in events])
    np.testing.assert_array_equal(back.microvolts, recording.microvolts)
