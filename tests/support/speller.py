"""A synthetic person at a speller whose targets differ in frequency and phase."""

import numpy as np

from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording

TARGETS = {"9Hz/0": (9, 0), "9Hz/180": (9, 180), "11Hz/0": (11, 0), "13Hz/90": (13, 90)}


def speller(seed=0, rounds=6, rate=250, strength=3.0, rest=False, hum_hz=50):
    """Flickers of 1 s, 1.5 s apart, on four channels."""
    random = np.random.default_rng(seed)
    labels = [str(label) for _ in range(rounds) for label in random.permutation([*TARGETS, *[REST] * rest])]
    events = tuple(Event(1 + 1.5 * number, 1.0, label) for number, label in enumerate(labels))
    time = np.arange(round((2 + 1.5 * len(labels)) * rate)) / rate
    microvolts = random.normal(0, 5, (4, len(time))) + 2000 + 40 * np.sin(2 * np.pi * hum_hz * time)
    for event in (event for event in events if event.label != REST):
        hertz, degrees = TARGETS[event.label]
        start = int(np.floor((event.onset + 0.1) * rate + 0.5))
        phase = 2 * np.pi * hertz * time[:rate] + np.radians(degrees)
        response = strength * (np.sin(phase) + 0.5 * np.sin(2 * phase))
        microvolts[:, start : start + rate] += np.outer([1, 0.8, 0.3, -0.2], response)
    info = SignalInfo(("Oz", "O1", "O2", "Pz"), ("eeg",) * 4, float(rate))
    return Recording(info, microvolts.astype(np.float32), events, name=f"speller {seed}", synthetic=True)
