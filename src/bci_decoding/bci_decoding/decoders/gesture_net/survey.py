"""What a calibration's band power shows before any fit: how long gestures last, and how electrodes lie."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import REST
from bci_decoding.batches import Rows
from bci_decoding.preprocessing.electrodes import band_power
from bci_decoding.preprocessing.trials import windows_of
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

# A brief gesture is above half of its peak within this time and this share of its trial, and then over.
_BRIEF_S, _BRIEF_SHARE, _HELD_S = 1.15, 0.85, 1.5
# In units of quiet amplitude: a muscle that hardly works, and a slow wave that is plain.
_FAINT, _PLAIN = 0.5, 1.0
_LEAST_RING, _RING_CONTRAST = 6, 0.4


class Course(NamedTuple):
    """Of a gesture's usual trial. It is `over` if it has ended when its cue does.

    A `slow` one shows in the slow band alone.
    """

    span_s: float
    share: float
    over: bool
    slow: bool

    @property
    def brief(self) -> bool:
        return self.over and self.span_s <= _BRIEF_S and self.share <= _BRIEF_SHARE


@dataclass(frozen=True, eq=False)
class Survey:
    """`power` is (windows, bands, channels), and band 0 is the slow one."""

    power: Floats
    courses: dict[str, Course]

    @property
    def brief(self) -> bool:
        """Whether most gestures are brief, and none is held for long."""
        courses = self.courses.values()
        held = any(course.span_s > _HELD_S for course in courses)
        return 2 * sum(course.brief for course in courses) > len(courses) and not held

    @property
    def ring(self) -> bool:
        """Whether each channel rises and falls with the next, and the last with the first."""
        if (channels := self.power.shape[-1]) < _LEAST_RING:
            return False
        levels = np.log(self.power[:, 1:].sum(axis=1))
        levels -= levels.mean(axis=0)
        patterns = levels - levels.mean(axis=1, keepdims=True)
        patterns /= np.linalg.norm(patterns, axis=0) + 1e-12
        beside, opposite = ((patterns * np.roll(patterns, k, axis=1)).sum(axis=0) for k in (1, channels // 2))
        return bool(beside.mean() - opposite.mean() > _RING_CONTRAST and beside[0] > opposite.mean())


def survey(calibration: Calibration, preprocessor: Preprocessor) -> Survey:
    powers = Rows(sum(recording.samples // preprocessor.hop for recording in calibration.recordings))
    trials: dict[str, list[Course]] = {}
    for recording in calibration.recordings:
        ends: list[int] = []
        for windows in windows_of(recording, preprocessor):
            if windows.ends:
                ends += windows.ends
                powers.extend(band_power(windows.filtered))
        if not ends:
            continue
        times, power = np.array(ends) / calibration.rate, powers.array[-len(ends) :]
        amplitudes = np.sqrt([power[:, 1:].sum(axis=(1, 2)), power[:, 0].sum(axis=1)])
        rises = amplitudes / np.quantile(amplitudes, 0.1, axis=1, keepdims=True) - 1
        for trial in recording.events:
            own = rises[:, (trial.onset < times) & (times <= trial.onset + trial.duration)]
            if trial.label != REST and own.size:
                trials.setdefault(trial.label, []).append(_course(own, preprocessor.hop / calibration.rate))
    if not len(powers.array):
        raise BciError("no stretch without missing samples is as long as a window; check the amplifier")
    usual = {label: np.median(np.array(own, float), axis=0).tolist() for label, own in trials.items()}
    courses = {
        label: Course(s, share, over > 0.5, slow >= 0.5) for label, (s, share, over, slow) in usual.items()
    }
    return Survey(powers.array, courses)


def _course(rises: Floats, hop_s: float) -> Course:
    """`rises` is (2, windows): how far the muscle bands and the slow band lie above quiet."""
    peaks = np.quantile(rises, 0.9, axis=1)
    # A look or a blink hardly works a muscle, so the slow band times it.
    band = int(peaks[1] > _PLAIN and peaks[0] < max(_FAINT, peaks[1] / 20))
    own = np.maximum(rises[band], 0)
    # The middle of its energy, so that a twitch after the gesture does not lengthen it.
    done = np.cumsum(own**2 * (own >= peaks[band] / 2))
    first, last = np.searchsorted(done, np.array([0.02, 0.95]) * done[-1])
    over = bool(own[-1] < peaks[band] / 2)
    return Course((last - first + 1) * hop_s, (last - first + 1) / len(own), over, bool(band))
