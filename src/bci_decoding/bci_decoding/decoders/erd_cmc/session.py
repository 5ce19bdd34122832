"""A calibration as the paper sees it: one example for each cued movement, measured from its cue."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, compress, product
from typing import Self

import numpy as np
from scipy.special import expit

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.decoders.base import Integers
from bci_decoding.decoders.erd_cmc import measures
from bci_decoding.decoders.erd_cmc.options import BOTH, LEFT, RIGHT, ErdCmcOptions, sides_of
from bci_decoding.decoders.erd_cmc.steps import quick_odds
from bci_decoding.preprocessing.filters import band_filter, existing_band
from bci_decoding.preprocessing.history import trial_windows
from bci_decoding.preprocessing.montage import eeg_rows
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration, consecutive_folds
from bci_decoding.training.examples import Mask

_CHANNELS = tuple(f"{row}{place}" for row in ("FC", "C", "CP", "P") for place in "531z246")
# The best bands of the paper's four people, then its beta band and its whole band.
_BANDS_HZ = ((8.0, 12.0), (10.0, 14.0), (12.0, 16.0), (16.0, 22.0), (14.0, 30.0), (8.0, 30.0))
_LONGEST_S = 4


def sections(band_hz: tuple[float, float], rate: float) -> Floats:
    return band_filter(existing_band(band_hz, rate), rate, (4, 4))


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows of `eeg`, of C3 and C4, and of `emg`; the arm of each label; the seconds of a trial."""

    eeg: list[int]
    cortex: list[int]
    emg: list[int]
    sides: Integers
    bands_hz: tuple[tuple[float, float], ...]
    seconds: int

    @classmethod
    def of(cls, calibration: Calibration, options: ErdCmcOptions) -> Self:
        info, sides = calibration.recordings[0].info, sides_of(calibration.labels)
        eeg = eeg_rows(_CHANNELS, info, "erd-cmc")
        emg = [row for row, kind in enumerate(info.kinds) if kind == "emg"]
        if len(eeg) < 2 or info.rate < 100:
            raise BciError("erd-cmc needs two EEG channels or more, and at least 100 samples a second")
        if not emg and len(sides) > 3:
            raise BciError(
                "erd-cmc tells the movements of one arm by EMG, and there is none; name it with --emg"
            )
        cortex = eeg_rows(("C3", "C4"), info, "coherence")[:2]
        usual_s = np.median([e.duration for r in calibration.recordings for e in r.events if e.label != REST])
        if usual_s < 1.5:
            raise BciError(f"movements last {usual_s:.2g} s, and erd-cmc needs 1.5 s; the paper's last 4 s")
        bands_hz = (options.band_hz,) if options.band_hz else _BANDS_HZ
        return cls(eeg, cortex, emg, sides, bands_hz, min(int(usual_s + 0.05), _LONGEST_S))


@dataclass(frozen=True, eq=False)
class Session:
    """A row for each trial of a movement that has no gap. `trials` has its recording's number, and its cue.

    `covariances` is (trials, bands, seconds, channels, channels); the other arrays are as in `measures`.
    """

    layout: Layout
    trials: list[tuple[int, Event]]
    labels: Integers
    peaks: Floats
    levels: Floats
    medians_hz: Floats
    coherences: Floats
    covariances: Floats

    @property
    def sides(self) -> Integers:
        return self.layout.sides[self.labels]

    def only(self, chosen: Mask) -> "Session":
        arrays = {name: value[chosen] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return Session(self.layout, list(compress(self.trials, chosen)), **arrays)

    def covariance(self, band: int, period_s: tuple[int, int]) -> Floats:
        return np.asarray(self.covariances[:, band, slice(*period_s)].mean(axis=1))

    def best_band_and_period(self, longest_s: float, pairs: int) -> tuple[int, tuple[int, int]]:
        """Those with which CSP and LDA best tell the arms of held-out trials. No other trial is seen."""
        armed = self.only(self.sides != BOTH)
        sides, folds = armed.sides, np.array(consecutive_folds(armed.sides.tolist()))
        for side in (LEFT, RIGHT):
            if (count := int((sides == side).sum())) < 4:
                raise BciError(f"only {count} usable trials of one arm are left to learn from; record more")

        def merit(choice: tuple[int, tuple[int, int]]) -> float:
            covariances, chances = armed.covariance(*choice), 0.0
            for held in (folds == fold for fold in np.unique(folds)):
                odds = quick_odds(covariances[~held], sides[~held], covariances[held], pairs)
                chances += expit(np.where(sides[held] == RIGHT, odds, -odds)).sum()
            return chances

        periods = combinations(range(min(int(longest_s), self.layout.seconds) + 1), 2)
        longest_first = sorted(periods, key=lambda period: period[0] - period[1])
        return max(product(range(len(self.layout.bands_hz)), longest_first), key=merit)


def session_of(recordings: Sequence[Recording], labels: Sequence[str], layout: Layout) -> Session:
    """`recordings` have the calibration's channels, and their trials as events."""
    rate = recordings[0].info.rate
    second = round(rate)
    cues = [[event for event in recording.events if event.label in labels[1:]] for recording in recordings]

    def measured(
        band_hz: tuple[float, float], rows: list[int], measure: Callable[[Floats], Floats]
    ) -> dict[tuple[int, Event], Floats]:
        preprocessor = Preprocessor((sections(band_hz, rate),), layout.seconds * second, 1)
        found: dict[tuple[int, Event], Floats] = {}
        for number, (recording, own) in enumerate(zip(recordings, cues, strict=True)):
            picked = with_channels(recording, [recording.info.names[row] for row in rows], rate)
            cut = zip(own, trial_windows(picked, preprocessor, own), strict=True)
            found |= {(number, cue): measure(window[0]) for cue, window in cut if window is not None}
        return found

    def by_second(eeg: Floats) -> Floats:
        return measures.covariance(np.stack(np.split(eeg, layout.seconds, axis=1)), rate).astype(np.float32)

    columns = [measured(measures.ARTEFACT_HZ, layout.eeg, measures.peak)]
    columns += [measured(band_hz, layout.eeg, by_second) for band_hz in layout.bands_hz]
    if muscles := len(layout.emg):
        columns += [
            measured(measures.EMG_HZ, layout.emg, lambda emg: measures.levels(emg, rate)),
            measured(measures.EMG_HZ, layout.emg, lambda emg: measures.median_frequency(emg, rate)),
            measured(
                measures.COHERENCE_HZ,
                layout.emg + layout.cortex,
                lambda both: measures.coherences(both[:muscles], both[muscles:], rate),
            ),
        ]
    trials = [trial for trial in columns[0] if all(trial in column for column in columns)]
    if not trials:
        raise BciError(f"no movement is followed by {layout.seconds} s of signal without a gap")
    peaks, *others = (np.array([column[trial] for trial in trials]) for column in columns)
    bands, count = len(layout.bands_hz), len(trials)
    levels, medians_hz, coherences = others[bands:] or (
        np.zeros((count, 0, 1)),
        np.zeros((count, 0)),
        np.zeros((count, 0, 2, measures.BINS)),
    )
    numbers = np.array([labels.index(cue.label) for _, cue in trials])
    return Session(
        layout, trials, numbers, peaks, levels, medians_hz, coherences, np.stack(others[:bands], 1)
    )


def without_trials(recordings: Sequence[Recording], trials: Sequence[tuple[int, Event]]) -> list[Recording]:
    """Their signal stays, as unlabelled time."""
    return [
        replace(recording, events=tuple(cue for cue in recording.events if (number, cue) not in trials))
        for number, recording in enumerate(recordings)
    ]
