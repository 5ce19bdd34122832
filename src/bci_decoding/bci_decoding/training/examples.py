"""The windows of a calibration, and which of them show what their cue asked for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_core.labels import rest_kind
from bci_core.progress import Progress
from bci_decoding.batches import Rows
from bci_decoding.decoders.base import AdaptiveClassifier, Candidate, Integers, WindowClassifier
from bci_decoding.preprocessing.electrodes import band_power
from bci_decoding.preprocessing.trials import windows_of
from bci_decoding.preprocessing.windows import Floats, Windows
from bci_decoding.training.calibration import Calibration, Run

Mask = NDArray[np.bool_]

_MOST_LAG_S = 3.0
_RISEN = 0.4
_WHOLE = 0.88


@dataclass(frozen=True, eq=False)
class Examples:
    """A row a window, run after run. `cued` is the label of the trial that a window ends in, or -1.

    `trials` numbers that trial, or the one before. `folds` is (windows, 2): of a window's start and end.
    `since_s` runs from the trial's onset to the window's end, `calm_s` from the end of the last gesture.
    `power` is (windows, bands, channels).
    """

    features: Floats
    power: Floats
    runs: Integers
    times: Floats
    restarts: Mask
    trials: Integers
    cued: Integers
    folds: Integers
    since_s: Floats
    calm_s: Floats


def examples_of(calibration: Calibration, candidate: Candidate) -> Examples:
    parts, trials_before, progress = [], 0, Progress()
    most = sum(run.recording.samples // candidate.preprocessor.hop for run in calibration.runs)
    features, power = Rows(most), Rows(most)
    for number, run in enumerate(calibration.runs):
        restarts = []
        ends: list[int] = []
        restarted = True
        for windows in windows_of(run.recording, candidate.preprocessor):
            restarted |= windows.restarted
            if windows.ends:
                features.extend(_features(candidate, windows, None if restarted else features.array[-1]))
                power.extend(band_power(windows.filtered))
                ends += windows.ends
                restarts += [restarted] + [False] * (len(windows.ends) - 1)
                restarted = False
                progress.tell(f"features: {ends[-1] / run.recording.samples:.0%} of recording {number + 1}")
        if ends:
            times = np.array(ends) / run.recording.info.rate
            window = candidate.preprocessor.window
            trials, *cues = _cues(run, calibration.labels, times, window / calibration.rate)
            parts.append(
                (np.full(len(ends), number), times, np.array(restarts), trials + trials_before, *cues)
            )
        trials_before += len(run.folds)
    if not parts:
        raise BciError(
            f"no stretch of signal is as long as the window ({candidate.name}); record longer trials"
        )
    return Examples(
        features.array, power.array, *(np.concatenate(column) for column in zip(*parts, strict=True))
    )


def labels_for(classifier: WindowClassifier, calibration: Calibration, examples: Examples) -> Integers:
    """What `fitted_on` is given: see `WindowClassifier.kinds_of_rest`."""
    if not classifier.kinds_of_rest:
        return examples.cued
    kinds = [rest_kind(trial) for run in calibration.runs for trial in run.recording.events]
    numbers = np.unique(["", *kinds], return_inverse=True)[1][1:][examples.trials]
    return np.where(examples.cued == 0, -numbers, examples.cued)


def _features(candidate: Candidate, windows: Windows, held: Floats | None) -> NDArray[np.float32]:
    """As the live decoder has them: where no result is due, those `held` from the last one."""
    due = np.array(windows.ends) % (candidate.preprocessor.hop * candidate.classifier.stride) == 0
    due[0] |= held is None
    rows = [] if due[0] else [held]
    if due.any():
        rows += list(candidate.classifier.features(windows.filtered if due.all() else windows.filtered[due]))
    return np.array(rows, np.float32)[np.cumsum(due) - due[0]]


def _cues(run: Run, labels: tuple[str, ...], times: Floats, window_s: float) -> tuple[np.ndarray, ...]:
    events = run.recording.events
    onsets = np.array([event.onset for event in events])
    ends = onsets + [event.duration for event in events]
    numbers = np.array([labels.index(event.label) for event in events])
    trials = np.maximum(np.searchsorted(onsets, times - 1e-6) - 1, 0)
    inside = (times > onsets[trials] + 1e-6) & (times <= ends[trials] + 1e-6)
    first = np.minimum(np.searchsorted(ends, times - window_s + 1e-6), trials)
    folds = np.array(run.folds)[np.stack([first, trials], axis=1)]
    released = np.concatenate([[-np.inf], np.sort(ends[numbers > 0])])
    last_release = released[np.searchsorted(released, times - 1e-6) - 1]
    starts = np.array([piece.start for piece in run.recording.pieces()]) / run.recording.info.rate
    cut_off = starts[np.searchsorted(starts, times - 1e-6) - 1] >= last_release - 1e-3
    calm_s = np.where(cut_off, np.inf, times - last_release)
    return trials, np.where(inside, numbers[trials], -1), folds, times - onsets[trials], calm_s


def performed(examples: Examples, candidate: Candidate, window_s: float) -> tuple[Mask, float]:
    """The windows to learn from, and the seconds from a cue until a window typically shows it.

    People start late, stop late, and often finish a brief gesture long before its cue ends.
    """
    cued = examples.cued
    if candidate.classifier.whole_windows:
        return (cued >= 0) & (examples.since_s >= window_s - 1e-6), window_s / 2
    keep = cued == 0
    if not keep.any():
        return cued > 0, window_s
    activity = candidate.classifier.activity(examples.features, cued)
    level, quiet = np.quantile(activity[keep], [0.5, 0.9])
    network = isinstance(candidate.classifier, AdaptiveClassifier)
    lags = []
    gesture_rows = np.flatnonzero(cued > 0)
    for rows in np.split(gesture_rows, np.flatnonzero(np.diff(examples.trials[gesture_rows])) + 1):
        if len(rows) and candidate.classifier.brief:
            keep[rows] = activity[rows] >= _WHOLE * activity[rows].max()
            lags.append(examples.since_s[rows[keep[rows].argmax()]])
        elif len(rows):
            own = activity[rows]
            peak = np.quantile(own, 0.9)
            risen = np.maximum.accumulate(own >= min(level + _RISEN * (peak - level), peak))
            # A network would learn to take for a gesture the rest that follows a brief one.
            active = min(level + _RISEN * (peak - level), peak) if network else np.quantile(own, 0.6)
            keep[rows] = risen & (own >= min(quiet, active))
            lags.append(examples.since_s[rows[risen.argmax()]])
    lag_s = float(np.median(lags)) if lags else window_s
    late_s = min(float(np.quantile(lags, 0.9)), _MOST_LAG_S) if lags else 0.0
    late_s *= not candidate.classifier.brief
    rest = cued == 0
    # Where every rest is short, its later half has to do.
    keep[rest] = examples.calm_s[rest] >= min(
        late_s + window_s, np.quantile(examples.calm_s[rest], 0.5, method="lower")
    )
    return keep, lag_s
