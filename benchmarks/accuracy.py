"""The default decoders on public recordings, beside the usual pipeline. docs/accuracy.md explains it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from rich.console import Console
from rich.table import Table
from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_core.settings import comma_list
from bci_decoding.evaluation.held_out import Evaluation, evaluate_model, quiet_training
from bci_decoding.evaluation.scoring import Summary, outcomes_of, summarise
from bci_decoding.evaluation.text import figure
from bci_decoding.model import Model
from bci_decoding.online.stream import scored_windows
from bci_decoding.settings import USUAL_TRAINING
from bci_decoding.training.adaptation import update
from bci_decoding.training.thresholds import merit
from bci_decoding.training.trainer import train
from benchmarks import _recorded
from benchmarks._baseline import train_baseline, update_baseline
from benchmarks._recorded import Person, Session

log = logging.getLogger("bci.bench")

SCORES = ("trial", "right", "wrong", "false_per_min", "delay_s")
FAULTS = ((0, 7), (6, 1), (9, 13))
"""Rows of face-eeg: the flat one, and the one that is five times too large."""
FACTORS = (1.0, 0.5, 0.7, 1.4, 2.0)
"""On the evidence that a command takes."""

Scores = dict[str, float | None]
Ladder = dict[float, Summary]


@dataclass(frozen=True)
class DataSet:
    """`folder` holds its recordings, where that is not its name. One with `warm_ups` is scored both ways."""

    decoder: str
    skip_s: float
    read: Callable[[Path], Person] = _recorded.last_session
    warm_ups: bool = False
    folder: str = ""


SETS = {
    "limb-daily": DataSet("emg", 0, _recorded.with_daily_life("day1", "day2")),
    "face-daily": DataSet("face", 0.25, _recorded.with_daily_life("train", "test")),
    "limb-month": DataSet("emg", 0.25, _recorded.a_month_later, warm_ups=True),
    "limb-emg": DataSet("emg", 1),
    "face-eeg": DataSet("face", 0.25),
    "face-eeg-reseated": DataSet("face", 0.25, _recorded.reseated, warm_ups=True, folder="face-eeg"),
    "face-emg": DataSet("emg", 0.2),
    "ssvep-idle": DataSet("ssvep", 3),
}


def splits(folder: Path) -> dict[str, tuple[list[Recording], Recording]]:
    """For each person, the recordings to train on and the one to test on."""
    people = {person.name: _recorded.last_session(person) for person in _recorded.people_in(folder)}
    return {name: (person.training, person.sessions[0].test) for name, person in people.items()}


def mean_scores(summaries: Sequence[Summary]) -> Scores:
    return {name: float(np.mean(known)) if (known := _known(summaries, name)) else None for name in SCORES}


def worst_scores(summaries: Sequence[Summary]) -> Scores:
    """Each score's own worst person."""
    worst = {name: min if name in ("trial", "right") else max for name in SCORES}
    return {name: worst[name](_known(summaries, name), default=None) for name in SCORES}


def _known(summaries: Sequence[Summary], name: str) -> list[float]:
    return [value for summary in summaries if (value := getattr(summary, name)) is not None]


def score_person(name: str, folder: Path, baseline: bool = False) -> dict[str, Ladder]:
    """For each of the set's rows, the person's scores at each of `FACTORS`."""
    chosen, person = SETS[name], SETS[name].read(folder)
    with threadpool_limits(1), quiet_training():
        model = (train_baseline if baseline else train)(person.training, chosen.decoder)

        def warmed(session: Session) -> Model:
            assert session.warm_up
            if baseline:
                return update_baseline(model, chosen.decoder, person.training, session.warm_up)
            return update(model, [session.warm_up])

        daily = evaluate_model(model, [person.daily], chosen.skip_s) if person.daily else None
        rows: dict[str, Callable[[Session], Model]] = {name: lambda _: model}
        if chosen.warm_ups:
            rows = {f"{name}, cold": rows[name], f"{name}, warm": warmed}
        return {
            row: _ladder(
                [evaluate_model(model_for(s), [s.test], chosen.skip_s) for s in person.sessions], daily
            )
            for row, model_for in rows.items()
        }


def _ladder(sessions: Sequence[Evaluation], daily: Evaluation | None) -> Ladder:
    ladder = {}
    for factor in FACTORS:
        summary = summarise([outcome for session in sessions for outcome in session.known_outcomes(factor)])
        ladder[factor] = (
            replace(summary, false_per_min=daily.summary(factor).false_per_min) if daily else summary
        )
    return ladder


def chosen_on_others(people: Sequence[Ladder]) -> list[Summary]:
    """Each person's scores at the factor that serves the other people best within the usual budget."""

    def worth(others: Sequence[Ladder], factor: float) -> tuple[float, float]:
        summaries = [ladder[factor] for ladder in others]
        false = max(mean_scores(summaries)["false_per_min"] or 0, USUAL_TRAINING.false_per_min)
        return -false, float(np.mean([merit(summary) for summary in summaries]))

    others = [[other for other in people if other is not own] for own in people]
    return [own[max(FACTORS, key=lambda f: worth(rest, f))] for own, rest in zip(people, others, strict=True)]


def left_out(training: Recording, test: Recording) -> dict[str, float]:
    """For each gesture, the share of its test trials that give a command when it was not trained on."""
    shares = {}
    for label in sorted({event.label for event in training.events} - {"rest"}):
        model = train([_without(training, label)], "face", advise=False)
        trials = [event for event in test.events if event.label == label]
        decisions = scored_windows(model, test, [test.span(trial) for trial in trials]).decide(model.validity)
        shares[label] = float(np.mean([o.command is not None for o in outcomes_of(decisions, trials, 0)]))
    return shares


def with_faults(model: Model, test: Recording, flat: int, large: int) -> Summary:
    microvolts = test.microvolts.copy()
    microvolts[flat], microvolts[large] = 0, 5 * microvolts[large]
    return evaluate_model(model, [replace(test, microvolts=microvolts)], SETS["face-eeg"].skip_s).summary()


def _without(recording: Recording, label: str) -> Recording:
    """Not even the samples of the label's trials remain."""
    microvolts = recording.microvolts.copy()
    for event in recording.events:
        if event.label == label:
            microvolts[:, recording.span(event)] = np.nan
    return replace(
        recording, microvolts=microvolts, events=tuple(e for e in recording.events if e.label != label)
    )


def run(only: str | None = None) -> dict[str, Any]:
    """`only` names sets, with commas between."""
    folder, names = _recorded.data_folder(), comma_list(only) if only else list(SETS)
    if unknown := sorted(set(names) - set(SETS)):
        raise BciError(f"there is no set {', '.join(unknown)}; choose from {', '.join(SETS)}")
    jobs = [
        (name, person, baseline)
        for name in names
        for person in _recorded.people_in(folder / (SETS[name].folder or name))
        for baseline in (False, True)
    ]
    found: dict[str, dict[bool, dict[str, Ladder]]] = {}
    scored = Parallel(-1, return_as="generator")(delayed(score_person)(*job) for job in jobs)
    for rows, (_, person, baseline) in zip(scored, jobs, strict=True):
        for row, ladder in rows.items():
            found.setdefault(row, {False: {}, True: {}})[baseline][person.name] = ladder
            log.info(f"{row}, {person.name}{', baseline' * baseline}: {mean_scores([ladder[1]])}")
    sets = {row: _row(SETS[row.partition(",")[0]].decoder, *both.values()) for row, both in found.items()}
    return {"signals": "recorded", "sets": sets} | (_mishaps(folder) if "face-eeg" in names else {})


def _row(decoder: str, ours: Mapping[str, Ladder], peers: Mapping[str, Ladder]) -> dict[str, Any]:
    row: dict[str, Any] = {"decoder": decoder}
    for mean, prefix, people in (("ours", "", ours), ("baseline", "baseline_", peers)):
        usual = {person: ladder[1] for person, ladder in people.items()}
        row[mean] = mean_scores(list(usual.values()))
        row[f"{prefix}people"] = {person: mean_scores([summary]) for person, summary in usual.items()}
        if len(people) > 1:
            row[f"{prefix}worst"] = worst_scores(list(usual.values()))
            row[f"{prefix}chosen_on_others"] = mean_scores(chosen_on_others(list(people.values())))
    return row


def _mishaps(folder: Path) -> dict[str, Any]:
    training, test = splits(folder / "face-eeg")["face-eeg"]
    shares, model = left_out(training[0], test), train(training, "face", advise=False)
    faulty = [with_faults(model, test, *rows) for rows in FAULTS]
    return {
        "left_out": {"mean": float(np.mean(list(shares.values()))), "classes": shares},
        "faulty_channels": mean_scores(faulty) | {"most_wrong": max(s.wrong or 0 for s in faulty)},
    }


_LINES = {
    "ours": "{decoder}",
    "worst": "  worst person",
    "chosen_on_others": "  set by others",
    "baseline": "baseline",
    "baseline_worst": "  worst person",
    "baseline_chosen_on_others": "  set by others",
}


def show(result: dict[str, Any]) -> None:
    table = Table(
        "set", "decoder", "trial", "right", "wrong", "false/min", "delay (s)", title="Recorded signals"
    )
    for name, found in result["sets"].items():
        for key, title in _LINES.items():
            if key in found:
                scores = (figure(found[key][score], 3) for score in SCORES)
                table.add_row(name if key == "ours" else "", title.format(**found), *scores)
        table.add_section()
    Console(width=100).print(table)
    print("set by others: each person at the threshold that is best for the other people")
    if any(name.startswith("face-eeg-reseated") for name in result["sets"]):
        print("face-eeg-reseated: recorded trials, with a simulated change of electrodes")
    if faulty := result.get("faulty_channels"):
        print(f"face-eeg, a class left out: {result['left_out']['mean']:.3f} of its trials give a command")
        print(
            f"face-eeg, a flat channel and one × 5: right {faulty['right']:.3f}, "
            f"wrong {faulty['most_wrong']:.3f}"
        )
