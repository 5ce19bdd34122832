"""The network's settings for one calibration: brief or held gestures, a ring of electrodes or not."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_decoding.decoders.base import Candidate, Strictness
from bci_decoding.decoders.gesture_net.classifier import GestureNetwork
from bci_decoding.decoders.gesture_net.survey import Survey, survey
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Preprocessor
from bci_decoding.training.calibration import Calibration

log = logging.getLogger("bci.training")

HOP_S = 0.05
# The gap between the bands holds alpha, which comes and goes with the eyes and says nothing of a gesture.
SLOW_HZ = (2.0, 7.0)
MUSCLE_HZ = ((18.0, 45.0), (45.0, 250.0))
_WIDE_MUSCLE_HZ, _WIDE_RATE = ((18.0, 45.0), (45.0, 110.0), (110.0, 450.0)), 500
_EVENT_S, _EVENT_STEPS, _SHORTEST_EVENT_S = 1.2, 12, 0.85
_SHORTEST_S, _SHORT_S, _LONG_S = 0.2, 0.25, 0.5
_WAVE_STEPS = 4
_MOST_PAIRS = 128
# Memory and the model grow with the square of these.
_MOST_EVENT_FEATURES = 4096
_FLOOR_SHARE = 0.2

_EVENT = Strictness(least_evidence_s=0.1, tolerance=2.0, longest_s=0.3)
QUICK = Strictness(least_evidence_s=0.16, tolerance=1.15)
_HELD = Strictness(least_evidence_s=0.28, tolerance=1.2)
# An armband never sits the same twice, and its gestures stand far above everything else.
HELD_ON_RING = Strictness(least_evidence_s=0.26, tolerance=1.6)


class _Choice(NamedTuple):
    window_s: float
    slow: bool
    steps: int
    strictness: Strictness


def network_candidates(
    calibration: Calibration,
    face: bool,
    window_s: float | None,
    gestures: Literal["brief", "held"] | None,
    ring: bool | None,
) -> Iterator[Candidate]:
    """Whatever is None is found out. All but the first candidate are fallbacks."""
    rate, channels, hop = calibration.rate, len(calibration.channels), round(HOP_S * calibration.rate)
    calibration.fitting([window_s or _SHORTEST_S])
    muscle_hz = [
        band for band in (_WIDE_MUSCLE_HZ if rate >= _WIDE_RATE else MUSCLE_HZ) if band[0] < 0.3 * rate
    ]
    filters = (band_filter(SLOW_HZ, rate, (1, 3)), *(band_filter(band, rate) for band in muscle_hz))
    found = survey(calibration, Preprocessor(filters, round(min(window_s or 1, _SHORTEST_S) * rate), hop))
    floors = _FLOOR_SHARE * np.median(np.quantile(found.power, 0.2, axis=0), axis=1) + 1e-12
    brief = gestures == "brief" if gestures else found.brief
    ring = not face and found.ring if ring is None else ring
    short = _short_window(found, face, brief, ring, mixed=not (gestures or ring))
    # On EEG a brief gesture shows in the slow band at once, which is quicker than waiting for its end.
    events = [_Choice(_EVENT_S, face, _EVENT_STEPS, _EVENT)] * brief
    del found  # Its power of every window would stay for as long as the candidates are tried.
    most_channels = _MOST_EVENT_FEATURES // (_EVENT_STEPS * (len(muscle_hz) + 2 * face))
    if events and not gestures and channels > most_channels:
        log.info(f"  not trying brief gestures as events, which takes at most {most_channels} channels")
        events = []
    choices = [short, *events] if face and not gestures else [*events, short]
    choices.append(short._replace(window_s=_LONG_S, slow=True, steps=2))
    if window_s:
        fit = (c for c in choices if c.strictness is not _EVENT or window_s >= _SHORTEST_EVENT_S)
        choices = [next(fit)._replace(window_s=window_s)]
    choices = [c for c in choices if c.window_s in calibration.fitting([0.0, c.window_s])]
    choices = choices or [short._replace(window_s=_SHORTEST_S)]
    if gestures == "brief" and choices[0].strictness is not _EVENT:
        raise BciError(
            f"gestures=brief needs a window of {_SHORTEST_EVENT_S:g} s or more, and trials longer than "
            f"the window ({window_s or _EVENT_S:g} s)"
        )
    for number, (seconds, slow, steps, strictness) in enumerate(choices):
        event, first = strictness is _EVENT, int(not slow)
        # Over a whole event, correlations are mostly of the quiet around it.
        reach = 0 if event else min(channels // 2, max(_MOST_PAIRS // channels, 1))
        arrays = {
            "layout": np.array([channels, steps, (steps if event else _WAVE_STEPS) * slow, reach]),
            "floors": floors[first:],
            "brief": np.array(event),
            "ring": np.array(ring),
            "left_out": np.zeros(channels, bool),
        }
        kind = "brief gestures as events" if event else "brief gestures" if brief else "held gestures"
        name = f"{kind}, {seconds:g} s of {'slow and muscle' if slow else 'muscle'} bands{', ring' * ring}"
        preprocessor = Preprocessor(filters[first:], round(seconds * rate), hop)
        yield Candidate(name, preprocessor, GestureNetwork(arrays), number > 0, strictness)


def _short_window(found: Survey, face: bool, brief: bool, ring: bool, mixed: bool) -> _Choice:
    """With `mixed`, a brief gesture among held ones takes less evidence than they do."""
    strictness = QUICK if brief else HELD_ON_RING if ring else _HELD
    if not brief and mixed and any(course.brief for course in found.courses.values()):
        factor = round(strictness.least_evidence_s / QUICK.least_evidence_s, 2)
        slower = {label: factor for label, course in found.courses.items() if not course.brief}
        strictness = replace(strictness, least_evidence_s=QUICK.least_evidence_s, slower=slower)
    # A held gesture is over in the slow band, where blinks and cables would only disturb it.
    slow = face and (brief or any(course.slow for course in found.courses.values()))
    return _Choice(_SHORTEST_S if face and brief else _SHORT_S, slow, 1, strictness)
