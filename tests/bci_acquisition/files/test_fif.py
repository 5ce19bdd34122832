import mne
import numpy as np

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
