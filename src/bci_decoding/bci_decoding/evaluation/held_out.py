"""Scoring a decoder on trials that had no part in training it, thresholds and choices included."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_core.labels import rest_kind, with_common_labels
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.decoders import PaperScores, find_decoder
from bci_decoding.evaluation.scoring import Decisions, Outcome, ScoredWindows, Summary, outcomes_of, summarise
from bci_decoding.evaluation.splits import Split
from bci_decoding.model import Model
from bci_decoding.online.stream import scored_trials, scored_windows
from bci_decoding.preprocessing.trials import trials_of
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training.calibration import calibration_of, check_distinct
from bci_decoding.training.trainer import train

log = logging.getLogger("bci.evaluation")

MISSED = "(none)"
_BRIEF_SKIP_S = 0.25
_QUIET = ContextVar("quiet", default=False)
logging.getLogger("bci.training").addFilter(lambda record: not _QUIET.get())


@dataclass(frozen=True, eq=False)
class Trace:
    """What one model made of its held-out trials in one recording."""

    name: str
    model: Model
    trials: Sequence[Event]
    track: ScoredWindows

    def decisions(self, factor: float = 1.0) -> Decisions:
        track, validity = self.track, self.model.validity
        if self.model.locked:
            accepted = (factor * track.outlier_score <= 1) & (track.labels != REST)
            return Decisions(track.times, track.labels, accepted, track.restarts)
        return track.decide(validity.model_copy(update={"threshold_s": factor * validity.threshold_s}))


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    decoder: str
    split: str
    synthetic: bool
    skip_s: float
    traces: Sequence[Trace]
    comparison: PaperScores = field(default_factory=PaperScores)

    def outcomes(self, factor: float = 1.0) -> list[Outcome]:
        """With the trained thresholds multiplied by `factor`."""
        return [o for t in self.traces for o in outcomes_of(t.decisions(factor), t.trials, self.skip_s)]

    def known_outcomes(self, factor: float = 1.0) -> list[Outcome]:
        """Trials of labels that were not trained on are left out; `untrained` tells of those."""
        return [o for o in self.outcomes(factor) if o.label in self.traces[0].model.labels]

    def summary(self, factor: float = 1.0) -> Summary:
        return summarise(self.known_outcomes(factor))

    def untrained(self) -> float | None:
        """The share of trials of labels unknown to the model that gave a command."""
        given = [o.command is not None for o in self.outcomes() if o.label not in self.traces[0].model.labels]
        return sum(given) / len(given) if given else None

    def kinds_of_rest(self) -> dict[str, dict[str, float]]:
        """For each label such as rest/ordinary: its `trials`, and the share that was `rejected`.

        `switched` is the share that gave the switch gesture, and `gated` that of the windows which the
        decoder ruled out before any vote, as `sfe` does in steps A and B.
        """
        rows: dict[str, list[tuple[float, ...]]] = {}
        for trace in self.traces:
            decisions, times = trace.decisions(), trace.track.times
            for trial in (trial for trial in trace.trials if rest_kind(trial)):
                gated = np.isinf(
                    trace.track.outlier_score[(times > trial.onset) & (times <= trial.onset + trial.duration)]
                )
                for outcome in outcomes_of(decisions, [trial], 0):
                    row = (
                        not outcome.begun,
                        trace.model.switch in outcome.begun,
                        gated.sum() / max(gated.size, 1),
                    )
                    rows.setdefault(rest_kind(trial), []).append(row)
        return {
            kind: {"trials": len(own)}
            | dict(zip(("rejected", "switched", "gated"), np.mean(own, 0).tolist(), strict=True))
            for kind, own in sorted(rows.items())
        }

    def confusion(self) -> dict[str, Counter[str]]:
        """For each label, the first command of its trials. At rest, a command counts if it began there."""
        counts: dict[str, Counter[str]] = {}
        for outcome in sorted(self.outcomes(), key=lambda o: (o.label != REST, o.label)):
            counts.setdefault(outcome.label, Counter())[outcome.given or MISSED] += 1
        return counts

    def __repr__(self) -> str:
        from bci_decoding.evaluation.text import as_text, comparison_rows, evaluation_rows

        return as_text(evaluation_rows(self) + comparison_rows(self))

    def as_json(self) -> dict[str, Any]:
        return {
            "decoder": self.decoder,
            "signals": "synthetic" if self.synthetic else "recorded",
            "split": self.split,
            "skip_s": self.skip_s,
            **asdict(self.summary()),
            "untrained": self.untrained(),
            "confusion": self.confusion(),
            **self.comparison.figures,
            **{name: scores.table for name, scores in self.comparison.tables.items()},
        } | ({"kinds_of_rest": kinds} if (kinds := self.kinds_of_rest()) else {})


def evaluate(
    recordings: Sequence[Recording],
    decoder: str,
    test: Sequence[Recording] = (),
    settings: TrainingSettings = USUAL_TRAINING,
    options: Mapping[str, Any] | None = None,
    skip_s: float | None = None,
) -> Evaluation:
    """Train on `recordings` and score on `test`. Without `test`, each fold is held out in turn."""
    every = with_common_labels([*recordings, *test])
    recordings, test = every[: len(recordings)], every[len(recordings) :]
    if test:
        check_distinct(every)
        trials = [trials_of(recording, settings.unlabelled_rest) for recording in test]
        found = _on_test(train(recordings, decoder, settings, options), test, trials, skip_s)
    else:
        traces = list(_in_folds(recordings, decoder, settings, options))
        found = _evaluation("cross-validation", recordings, traces, skip_s)
    if compare := (kind := find_decoder(decoder)).compare:
        own_options = kind.options.parse(options or {}, f"options of {decoder}")
        comparison = compare(recordings, test, settings.unlabelled_rest, found.skip_s, own_options)
        return replace(found, comparison=comparison)
    return found


def evaluate_model(
    model: Model, test: Sequence[Recording], skip_s: float | None = None, unlabelled_rest: bool = False
) -> Evaluation:
    """Score a model as it is. It cannot tell whether it was trained on `test`."""
    if not test:
        raise BciError("a trained model needs recordings to be scored on; give --test")
    check_distinct(test := with_common_labels(test, model.labels))
    return _on_test(model, test, [trials_of(recording, unlabelled_rest) for recording in test], skip_s)


def _on_test(
    model: Model, test: Sequence[Recording], trials: Sequence[Sequence[Event]], skip_s: float | None
) -> Evaluation:
    if unknown := sorted({trial.label for own in trials for trial in own} - set(model.labels)):
        log.warning(f"{', '.join(unknown)}: not trained on, so scored apart as untrained")
    traces = [_trace(r.name, model, r, own) for r, own in zip(test, trials, strict=True)]
    return _evaluation("test recordings", test, traces, skip_s)


def _evaluation(
    split: str, scored: Sequence[Recording], traces: Sequence[Trace], skip_s: float | None
) -> Evaluation:
    if not (durations := [trial.duration for trace in traces for trial in trace.trials]):
        raise BciError(f"{scored[0].name} is too short to hold a trial")
    model, trial_s = traces[0].model, float(np.median(durations))
    if skip_s is None or model.locked:
        usual_s = find_decoder(model.decoder).skip_s
        # The command of a brief gesture may be over before a held one's would count.
        usual_s = min(usual_s, _BRIEF_SKIP_S) if model.validity.longest_s else usual_s
        skip_s = usual_s if usual_s <= 0.65 * trial_s else round(trial_s / 4, 2)
    elif not 0 <= skip_s < trial_s:
        raise BciError(f"--skip must be at least 0 and less than a trial's {trial_s:.3g} s, not {skip_s:g}")
    return Evaluation(model.decoder, split, any(r.synthetic for r in scored), skip_s, traces)


def _in_folds(
    recordings: Sequence[Recording],
    decoder: str,
    settings: TrainingSettings,
    options: Mapping[str, Any] | None,
) -> Iterator[Trace]:
    calibration = calibration_of(recordings, settings.unlabelled_rest, find_decoder(decoder).needs_rest)
    runs = [run for run in calibration.runs if not run.repeats]
    counts = Counter(trial.label for run in runs for trial in run.recording.events)
    if few := sorted(label for label, count in counts.items() if count < 3):
        raise BciError(f"cross-validation needs 3 trials of {', '.join(few)}; record more, or give --test")
    folds = sorted({fold for run in runs for fold in run.folds})
    for number, fold in enumerate(folds, 1):
        log.info(f"Fold {number} of {len(folds)}")
        kept = Split("", runs, fold).training
        model = train(
            kept, decoder, settings.model_copy(update={"unlabelled_rest": False}), options, advise=False
        )
        for run in runs:
            recording = run.recording
            if trials := run.trials_in(fold):
                spans = [recording.span(trial) for trial in trials]
                yield _trace(f"{recording.name}, fold {number}", model, recording, trials, spans)


def _trace(
    name: str, model: Model, recording: Recording, trials: Sequence[Event], spans: list[slice] | None = None
) -> Trace:
    track = (
        scored_trials(model, recording, trials) if model.locked else scored_windows(model, recording, spans)
    )
    return Trace(name, model, trials, track)


@contextmanager
def quiet_training() -> Iterator[None]:
    """Hundreds of trainings would each say the same. Only this thread's are silenced."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)
