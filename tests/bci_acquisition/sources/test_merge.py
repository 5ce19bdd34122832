import heapq

import numpy as np
import pytest

from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.merge import Merger
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.messages import Signal, SignalInfo
from support.amplifiers import breaks, times

EEG = SignalInfo(("Cz",), ("eeg",), 256.0, "cap")
EMG = SignalInfo(("cz",), ("emg",), 1000.0, "band")


def chunks(info, wave, seconds=3, start=0.0):
    for indices in np.arange(int(seconds * info.rate) // 16 * 16).reshape(-1, 16):
        at = start + indices / info.rate
        yield Signal(at[0], int(indices[0]), np.float32([wave(at)]))


def join(merger, *streams):
    tagged = sorted(
        ((s.stamp, n, s) for n, stream in enumerate(streams) for s in stream), key=lambda t: t[:2]
    )
    return [joined for _, number, signal in tagged for joined in merger.push(number, signal)]


def test_slower_stream_is_read_at_the_faster_ones_times():
    def alpha(t):
        return 4000 + 50 * np.sin(2 * np.pi * 10 * t)

    merger = Merger([EEG, EMG])
    assert merger.info == SignalInfo(("Cz", "band cz"), ("eeg", "emg"), 1000.0, "cap + band")
    signals = join(merger, chunks(EEG, alpha, start=0.0123), chunks(EMG, np.cos))
    eeg, emg = np.hstack([signal.microvolts for signal in signals])
    assert breaks(signals) == [] and len(eeg) > 2900
    np.testing.assert_allclose(eeg, alpha(times(signals, 1000)), atol=0.3)
    np.testing.assert_allclose(emg, np.cos(times(signals, 1000)), atol=1e-6)


def test_half_a_sample_between_clocks_does_not_dull_high_frequencies():
    def tone(t):
        return np.sin(2 * np.pi * 270 * t)

    signals = join(Merger([EMG, EMG]), chunks(EMG, tone), chunks(EMG, tone, start=0.0005))
    kept, interpolated = np.hstack([signal.microvolts for signal in signals])
    assert interpolated.std() == pytest.approx(kept.std(), rel=0.03)


@pytest.mark.parametrize("lossy", [0, 1])
def test_a_gap_in_either_stream_is_a_gap_in_the_result(lossy):
    streams = [list(chunks(EEG, lambda t: t)), list(chunks(EMG, lambda t: t))]
    streams[lossy] = [signal for signal in streams[lossy] if not 1 <= signal.stamp < 1.5]
    signals = join(Merger([EEG, EMG]), *streams)
    assert breaks(signals) == [pytest.approx(515, abs=25)]
    eeg, emg = np.hstack([signal.microvolts for signal in signals])
    np.testing.assert_allclose(eeg, emg, atol=1e-3)


def test_a_silent_stream_holds_back_the_other_without_piling_it_up():
    signals = join(Merger([EEG, EMG]), chunks(EEG, np.cos, 1, start=19), chunks(EMG, np.cos, 20))
    assert 19 < signals[0].stamp < 19.02


def drifting_hour(ppm, rate, size, jitter, rng):
    """Bursts of (arrival, values, stamps). The values tell the true time at which they were taken."""
    for first in range(0, int(3600 * rate), size):
        taken = 100 + np.arange(first, first + size) / (rate * (1 + ppm * 1e-6))
        arrival = taken[-1] + rng.exponential(0.003)
        stamps = arrival - np.arange(size)[::-1] / rate if jitter else taken
        yield arrival, np.array([np.cos(taken), np.sin(taken)]), stamps


def test_an_hour_of_drift_keeps_eeg_emg_and_markers_within_two_milliseconds():
    """EEG runs 100 ppm fast and is stamped on arrival; EMG runs 100 ppm slow. Markers carry true time."""
    rng = np.random.default_rng(0)
    channels = [Channel("cos", unit="uV"), Channel("sin", unit="uV")]
    amplifiers = [
        Amplifier(n, channels, r, AcquisitionSettings()) for n, r in (("eeg", 128.0), ("emg", 250.0))
    ]
    merger = Merger([amplifier.info for amplifier in amplifiers])
    eeg = ((*burst, 0) for burst in drifting_hour(100, 128, 16, True, rng))
    emg = ((*burst, 1) for burst in drifting_hour(-100, 250, 50, False, rng))
    signals = []
    for arrival, values, stamps, number in heapq.merge(eeg, emg, key=lambda burst: burst[0]):
        for signal in amplifiers[number].push(values, stamps, arrival):
            signals += merger.push(number, signal)
    assert breaks(signals) == []
    values, marker_time = np.hstack([signal.microvolts for signal in signals]), times(signals, 250)
    assert marker_time[-1] - marker_time[0] > 3599
    errors = np.angle((values[0::2] + 1j * values[1::2]) * np.exp(-1j * marker_time))
    assert np.abs(errors).max() < 0.002
    assert np.abs(errors[0] - errors[1]).max() < 0.002
