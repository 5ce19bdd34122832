import numpy as np
import pytest

from bci_acquisition.files import read_recording
from bci_acquisition.quality import QualityLimits, QualityMeter
from bci_core.messages import SignalInfo


def faults(channels, rate, kind="eeg"):
    """The faults of each channel in each second."""
    info = SignalInfo(tuple(map(str, range(len(channels)))), (kind,) * len(channels), rate)
    meter, size = QualityMeter(info, QualityLimits()), int(rate)
    seconds = range(0, len(channels[0]) - size + 1, size)
    return np.array(
        [[q.fault for q in meter.judge(np.float32(channels)[:, s : s + size])] for s in seconds]
    ).T


@pytest.mark.parametrize("rate", [128, 256, 1000])
def test_each_fault_is_named(rate):
    rng, t = np.random.default_rng(0), np.arange(rate) / rate
    good = 4200 + 30 * np.sin(2 * np.pi * 10 * t) + rng.normal(0, 5, rate)
    cases = [
        ("", good),
        ("", np.round(rng.normal(0, 1, rate))),
        ("", good + 300 * np.exp(-(((t - 0.5) / 0.05) ** 2))),
        ("flat", np.zeros(rate)),
        ("railed", np.full(rate, -187_500.0)),
        ("railed", np.clip(5000 * np.sin(2 * np.pi * 3 * t), -3200, 3200)),
        ("hum", good + 60 * np.sin(2 * np.pi * 50.2 * t)),
        ("hum", good + 600 * np.sin(2 * np.pi * 60 * t)),
        ("noise", rng.normal(0, 100, rate)),
        ("nan", np.where(t == t[9], np.nan, good)),
        ("nan", np.where(t == t[9], np.inf, good)),
    ]
    assert faults([values for _, values in cases], rate)[:, 0].tolist() == [fault for fault, _ in cases]


def test_a_gesture_is_no_fault_but_lasting_noise_is():
    loudness = np.repeat([5, 300, 300, 300, 5, *[300] * 6], 1000)
    (found,) = faults([np.random.default_rng(0).normal(0, loudness)], 1000)
    assert found.tolist() == [""] * 9 + ["noise"] * 2


def test_real_facial_eeg_is_mostly_good(data):
    recording = read_recording(data / "face-eeg" / "train_raw.fif")
    assert np.mean(faults(recording.microvolts[:, :30_000], recording.info.rate) == "") > 0.95
