"""Small synthetic recordings with known gestures or flicker, for the decoders' tests."""

import numpy as np

from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.evaluation.scoring import outcomes_of, summarise
from bci_decoding.online.stream import scored_windows

GESTURES = ("bite", "frown", "smile")


def _cued(labels, rounds, trial_s, rest_s, random):
    events, time = [], 0.0
    for _ in range(rounds):
        for label in random.permutation(labels):
            events += [Event(time, rest_s, REST), Event(time + rest_s, trial_s, str(label))]
            time += rest_s + trial_s
    return events, time


def _recording(microvolts, rate, events, name):
    names = tuple(f"C{row + 1}" for row in range(len(microvolts)))
    info = SignalInfo(names, ("eeg",) * len(names), float(rate))
    return Recording(info, microvolts.astype(np.float32), tuple(events), name=name, synthetic=True)


def gestures(
    seed=0, labels=GESTURES, rounds=6, channels=6, rate=250, lag_s=0.1, active_s=1.5, like=None, effort=1
):
    """Cues of 1.5 s between rests. A gesture is noise in its own pattern, or in that of `like[label]`."""
    random = np.random.default_rng(seed)
    events, seconds = _cued(labels, rounds, 1.5, 2.0, random)
    microvolts = random.normal(0, 5, (channels, round((seconds + 1) * rate))) + 4000
    for event in events[1::2]:
        name = (like or {}).get(event.label, event.label)
        pattern = np.random.default_rng(list(name.encode())).normal(size=(channels, 2))
        start, length = round((event.onset + lag_s) * rate), round(active_s * rate)
        strength = 15 * effort * random.uniform(0.8, 1.2)
        microvolts[:, start : start + length] += strength * pattern @ random.normal(size=(2, length))
    return _recording(microvolts, rate, events, f"gestures {seed}")


def armband(seed=0, rounds=6, active_s=1.5, turn=0.0):
    """As `gestures`, on a ring of eight electrodes that is turned by `turn` of them."""
    random = np.random.default_rng(seed)
    events, seconds = _cued(GESTURES, rounds, 1.5, 2.0, random)
    amplitudes = np.full((8, round((seconds + 3) * 200)), 3.0)
    for event in events[1::2]:
        place, width = {"bite": (0, 1.0), "frown": (2.5, 2.0), "smile": (5.5, 0.6)}[event.label]
        pattern = np.exp(width * (np.cos((np.arange(8) - place - turn) * np.pi / 4) - 1))
        start = round((event.onset + 0.1) * 200)
        amplitudes[:, start : start + round(active_s * 200)] += (
            50 * random.uniform(0.8, 1.2) * pattern[:, None]
        )
    return _recording(amplitudes * random.normal(size=amplitudes.shape), 200, events, f"armband {seed}")


def flicker(seed=0, hertz=None, rounds=5, channels=4, rate=128):
    """Looks of 4 s at each target, between rests."""
    hertz = hertz or {"10Hz": 10, "13 Hz": 13, "17.5hz": 17.5}
    random = np.random.default_rng(seed)
    events, seconds = _cued(list(hertz), rounds, 4.0, 5.0, random)
    microvolts = random.normal(0, 5, (channels, round((seconds + 1) * rate)))
    time = np.arange(round(4 * rate)) / rate
    for event in events[1::2]:
        start = round((event.onset + 0.2) * rate)
        phase = 2 * np.pi * hertz[event.label] * time + random.uniform(0, 7)
        response = np.outer(np.linspace(1, 0.2, channels), 2 * np.sin(phase) + np.sin(2 * phase))
        microvolts[:, start : start + len(time)] += response * 1.5
    return _recording(microvolts, rate, events, f"flicker {seed}")


def scores(model, recording, skip_s=0.5):
    decisions = scored_windows(model, recording).decide(model.validity)
    return summarise(outcomes_of(decisions, recording.events, skip_s))
