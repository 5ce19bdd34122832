"""How much a warm-up helps, on trials that the update has not learnt."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bci_core.labels import with_common_labels
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.evaluation.held_out import evaluate_model, quiet_training
from bci_decoding.evaluation.scoring import Outcome
from bci_decoding.model import Model
from bci_decoding.training.adaptation import update
from bci_decoding.training.calibration import with_trials

_SKIP_S = 0.25


def check_update(
    model: Model, updated: Model, recordings: Sequence[Recording], unlabelled_rest: bool = False
) -> dict[str, Any]:
    """Counts of the gestures' trials `before` and `after`, and the `false_commands` of `updated`.

    Every other trial of each gesture is scored by an update from the remaining ones, and then the reverse.
    So `after` is None if a gesture has only one. All updates learn the rest, which flatters `false_commands`.
    """
    labelled = [with_trials(one, unlabelled_rest) for one in with_common_labels(recordings, model.labels)]
    seen: Counter[str] = Counter()

    def half_of(trial: Event) -> int | None:
        seen[trial.label] += 1
        return None if trial.label == REST else seen[trial.label] % 2

    halves = [[half_of(trial) for trial in recording.events] for recording in labelled]

    def part(*wanted: int | None) -> list[Recording]:
        parts = (
            replace(one, events=tuple(e for e, half in zip(one.events, own, strict=True) if half in wanted))
            for one, own in zip(labelled, halves, strict=True)
        )
        return [one for one in parts if one.events]

    def scored(by: Model, *wanted: int | None) -> list[Outcome]:
        return evaluate_model(by, test, _SKIP_S).outcomes() if (test := part(*wanted)) else []

    after = None
    if min((count for label, count in seen.items() if label != REST), default=0) > 1:
        with quiet_training():
            held_out = (scored(update(model, part(None, 1 - half)), half) for half in (0, 1))
            after = _counts([outcome for outcomes in held_out for outcome in outcomes])
    return {
        "signals": "synthetic" if any(one.synthetic for one in recordings) else "recorded",
        "before": _counts(scored(model, 0, 1)),
        "after": after,
        "false_commands": sum(len(outcome.begun) for outcome in scored(updated, None)),
    }


def _counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    right, missed = sum(o.command == o.label for o in outcomes), sum(o.command is None for o in outcomes)
    return {"right": right, "wrong": len(outcomes) - right - missed, "missed": missed}
