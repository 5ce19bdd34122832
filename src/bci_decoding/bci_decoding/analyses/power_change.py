"""ERD/ERS (Tang et al. 2019, Eq. 1): 100 (P - R) / R, where power P and reference R are trial means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bci_core.errors import BciError
from bci_decoding.analyses import log
from bci_decoding.analyses.bands import Band, filtered
from bci_decoding.analyses.settings import ErdSettings
from bci_decoding.analyses.study import Study, Trial, cut, spread
from bci_decoding.preprocessing.montage import eeg_rows
from bci_decoding.preprocessing.windows import Floats

Power = Callable[[Floats], Floats]
"""From (channels, samples) to (channels, bands, samples)."""

_BASELINE_S = (-2.5, -1.5)
_BEFORE_S, _AFTER_S, _MARGIN_S = 3.0, 1.0, 1.0
_POINTS_A_SECOND = 20
_UNCUED_S, _PART_S = 60.0, 10.0
_MOST_RESTS = 200


@dataclass(frozen=True, eq=False)
class Reference:
    """Both are (channels, bands)."""

    power: Floats
    relative_error: Floats


@dataclass(frozen=True, eq=False)
class Change:
    """`percent` is (channels, bands, times). `each` is (trials, channels, bands), the mean in `during_s`."""

    times: Floats
    percent: Floats
    each: Floats
    during_s: tuple[float, float]
    reference: Reference

    @property
    def mean(self) -> Floats:
        """Rounded, since against the signal's own mean there is nothing but the error of arithmetic."""
        return self.each.mean(axis=0).round(4) + 0.0

    @property
    def error(self) -> Floats:
        """The standard error of the mean, with the reference's own."""
        return np.hypot(_error(self.each), (100 + self.mean) * self.reference.relative_error)


def _error(each: Floats) -> Floats:
    return each.std(axis=0, ddof=1) / np.sqrt(len(each)) if len(each) > 1 else np.nan * each[0]


def decibels(percent: Floats) -> Floats:
    return 10 * np.log10(1 + percent / 100 + 1e-6)


def band_power(bands_hz: Sequence[Band], rate: float) -> Power:
    return lambda signal: np.stack([filtered(signal, band, rate) ** 2 for band in bands_hz], axis=1)


def motor_rows(study: Study, names: Sequence[str]) -> list[int]:
    """The named channels, or all of a few, or those nearest to C3 and C4."""
    if names:
        return study.named_rows(names)
    rows = study.brain_rows()
    if len(rows) <= 4:
        return rows
    if study.rows("eeg"):
        return eeg_rows(("C3", "C4"), study.info, "channels (see --show)", 2)
    rows = [rows[0], rows[len(rows) // 2]]
    log.warning(f"showing {' and '.join(study.info.names[row] for row in rows)}; see --show")
    return rows


def check_cued(study: Study, settings: ErdSettings) -> None:
    if not study.cued and (settings.baseline_s or settings.during_s):
        raise BciError(f"{study.source} has no trials, so --baseline and --during have no cue to go by")


def changes(
    study: Study, rows: list[int], power: Power, settings: ErdSettings
) -> tuple[dict[str, Change], str]:
    """For each label; and the reference, in words."""
    rate = study.info.rate
    trials = study.trials
    check_cued(study, settings)
    if not study.cued:
        trials = {label: own[:1] for label, own in study.stretches(settings.length_s or _UNCUED_S).items()}
        log.warning(f"showing its first unbroken {next(iter(trials.values()))[0].samples / rate:.3g} s")
    span = settings.baseline_s or _BASELINE_S
    baselines = {label: _baselines(own, span, rate, settings) for label, own in trials.items()}
    if study.cued and all(2 * len(baselines[label]) >= len(own) for label, own in trials.items()):
        words = f"{span[0]:g} to {span[1]:g} s from the cue"
        references = {label: mean_power(own, rows, power, rate) for label, own in baselines.items()}
    elif settings.baseline_s:
        raise BciError(
            f"{study.source} has no unbroken signal {span[0]:g} to {span[1]:g} s from most cues; "
            "give another --baseline, or none"
        )
    else:
        words = "rest" if study.rest else "the mean of all trials" if study.cued else "its own mean"
        if study.cued:
            advice = "" if study.rest else "; name rest with --rename LABEL=rest, or give --baseline"
            log.warning(f"the time before the cues is missing or in use, so the reference is {words}{advice}")
            if not study.rest and len(trials) == 1 and not settings.during_s:
                log.warning("the one label is its own reference, so its mean change is 0; see --during")
        pool = spread(study.rest, _MOST_RESTS) or [trial for own in trials.values() for trial in own]
        references = dict.fromkeys(trials, mean_power(pool, rows, power, rate))
    found = {}
    for label, own in trials.items():
        during = _samples(settings.during_s, rate) if settings.during_s else (0, own[0].samples)
        if not (
            own := [t for t in own if t.start + during[0] >= 0 and t.start + during[1] <= t.piece.shape[1]]
        ):
            raise BciError(f'no trial "{label}" has unbroken signal at that time; give another --during')
        if len(own) < len(trials[label]):
            log.warning(f'left out {len(trials[label]) - len(own)} trials "{label}" that lack that time')
        before = max(round(max(_BEFORE_S, -span[0]) * rate), -during[0])
        after = max(during[1] - own[0].samples, 0) + round(_AFTER_S * rate)
        margins = (before, after) if study.cued else (0, 0)
        found[label] = _change(own, rows, power, references[label], margins, during, rate)
    return found, words


def _samples(span: Band, rate: float) -> tuple[int, int]:
    first = round(span[0] * rate)
    return first, max(round(span[1] * rate), first + 1)


def _baselines(trials: list[Trial], span: Band, rate: float, settings: ErdSettings) -> list[Trial]:
    """A baseline that the user chose may lie in another trial."""
    first, last = _samples(span, rate)
    return [
        Trial(t.piece, t.start + first, t.start + last)
        for t in trials
        if t.start + first >= (0 if settings.baseline_s else t.free) and t.start + last <= t.piece.shape[1]
    ]


def mean_power(trials: list[Trial], rows: list[int], power: Power, rate: float) -> Reference:
    margin, size = round(_MARGIN_S * rate), round(_PART_S * rate)
    means, weights = [], []
    for trial in trials:
        for start in range(trial.start, trial.stop, size):
            part = Trial(trial.piece, start, min(start + size, trial.stop))
            signal, lead = cut(part, rows, margin, margin)
            means.append(power(signal)[..., lead : lead + part.samples].mean(axis=-1))
            weights.append(part.samples)
    mean = np.maximum(np.average(means, axis=0, weights=weights), 1e-20)
    deviations = (np.array(means) / mean - 1) * (np.array(weights) / np.mean(weights))[:, None, None]
    return Reference(mean, _error(deviations))


def _change(
    trials: list[Trial],
    rows: list[int],
    power: Power,
    reference: Reference,
    margins: tuple[int, int],
    during: tuple[int, int],
    rate: float,
) -> Change:
    (before, after), length, margin = margins, trials[0].samples, round(_MARGIN_S * rate)
    total, counts = (
        np.zeros((*reference.power.shape, before + length + after)),
        np.zeros(before + length + after),
    )
    each = []
    for trial in trials:
        signal, lead = cut(trial, rows, before + margin, after + margin)
        percent = 100 * (power(signal) / reference.power[..., None] - 1)
        each.append(percent[..., lead + during[0] : lead + during[1]].mean(axis=-1))
        kept = percent[..., max(lead - before, 0) : lead + length + after]
        place = slice(first := max(before - lead, 0), first + kept.shape[-1])
        total[..., place] += kept
        counts[place] += 1
    step = max(round(rate / _POINTS_A_SECOND), 1)
    covered = np.flatnonzero(2 * counts >= len(trials))
    bins = covered[: len(covered) // step * step].reshape(-1, step)
    curve = (total[..., bins] / counts[bins]).mean(axis=-1)
    times = (bins.mean(axis=1) - before) / rate
    return Change(times, curve, np.array(each), (during[0] / rate, during[1] / rate), reference)
