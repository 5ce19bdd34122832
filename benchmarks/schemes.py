"""Time and gestures by scheme, for whole tasks without ROS; switching on, in daily life and on purpose."""

import logging
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bci_bringup.tasks.offline import OfflineControl
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_decoding.evaluation.text import aligned
from bci_decoding.model import Model
from bci_decoding.online.stream import decode
from bci_decoding.training.trainer import train
from benchmarks._decodes import Decoding, Flawed
from benchmarks._offline import attempt, recorded_attempt
from benchmarks._plants import ArmPlant, plant_of
from benchmarks._recorded import Person, data_folder, last_session, people_in, with_daily_life
from robot_sim.signals.synthetic import synthetic_calibration, synthetic_person

log = logging.getLogger("bci.bench")

FIRST_SEED = 3000
"""Apart from the seeds of the tests, the demos and development."""

SEEDS, SEEDS_A_PERSON, WAKINGS = 5, 3, 10
TASK = "move_block"
OTHER_TASKS = ("pour_water", "hand_drink", "arm_drink", "arm_movements", "teleop")
USED = {"scanning": "smile", "menu": "smile,eyebrows", "modes": "smile,eyebrows,tongue", "direct": ""}
ROLES = {
    "scanning": {"switch": "smile", "choose": "smile"},
    "menu": {"switch": "smile", "choose": "smile", "next": "raise_brow"},
    "modes": {"switch": "smile", "plus": "smile", "next": "raise_brow", "minus": "open_mouth"},
    "direct": load_task(TASK, {}).file.default_gestures,
}
DAILY = {"face-daily": ("face", "train", "test"), "limb-daily": ("emg", "day1", "day2")}

Row = dict[str, Any]


def run(only: str = "") -> dict[str, Any]:
    parts: dict[str, Callable[[Path], list[Row]]] = {
        "schemes": _schemes,
        "people": _people,
        "tasks": _tasks,
        "waking": _waking,
    }
    if unknown := set(only.split(",")) - {"", *parts}:
        raise BciError(f'there is no part "{min(unknown)}"; choose from {", ".join(parts)}')
    with TemporaryDirectory(prefix="bci-") as folder, threadpool_limits(1):
        return {name: part(Path(folder)) for name, part in parts.items() if name in (only or name)}


def show(result: dict[str, Any]) -> None:
    for name, rows in result.items():
        print(f"\n{name}\n{aligned([list(rows[0]), *([*map(str, row.values())] for row in rows)])}")


def _schemes(folder: Path) -> list[Row]:
    person = last_session(data_folder() / "face-eeg")
    model = train(person.training, "face", advise=False)
    rows = []
    for scheme, use in USED.items():
        results = _replayed(folder, model, person, SEEDS, {"use": use})
        rows.append(_summary({"signals": "face-eeg, recorded"}, results))
        results = [_flawed(folder, scheme, seed) for seed in _seeds(SEEDS)]
        rows.append(_summary({"signals": "flawed decoder, synthetic"}, results))
    return rows


def _flawed(folder: Path, scheme: str, seed: int) -> Row:
    decoder = Flawed(ROLES[scheme].values(), seed)
    changes = {"seed": seed, "scheme": scheme, "wake": 3, **decoder.settings}
    return attempt(TASK, folder, ArmPlant, decoder, changes, gestures=ROLES[scheme])


def _people(folder: Path) -> list[Row]:
    return [
        _summary({"recorded person": name}, _replayed(folder, model, person, SEEDS_A_PERSON, {}))
        for name, person, model in _daily_people()
    ]


def _tasks(folder: Path) -> list[Row]:
    """Two synthetic gestures through the task's own decoder."""
    rows = []
    for name in OTHER_TASKS:
        task = load_task(name, {})
        model = _synthetic_model(task.arguments.synthetic, task.arguments.decoder)
        results = []
        for seed in _seeds(3):
            person = synthetic_person(task.arguments.synthetic, seed)
            changes = {"seed": seed, "use": model.report.best_set[:2]}
            with ExitStack() as stack:
                plant, decoder = plant_of(task.file.bridge, stack), Decoding(model, person.info)
                results.append(attempt(name, folder, plant, decoder, changes, person, model=model))
        rows.append(_summary({"task, synthetic": name}, results))
    return rows


def _waking(folder: Path) -> list[Row]:
    """Every gesture in turn is the person's only one, and so their switch."""
    rows = []
    for name, person, model in _daily_people():
        assert person.daily
        intents = list(decode(model, person.daily))
        wakes = {}
        for wake in (1, 0):
            for use in ("", *model.reliability):
                control = OfflineControl(load_task(TASK, {"use": use, "wake": wake}), model)
                states = [control(intent)[0] for intent in intents]
                wakes[wake, use] = sum(pair == ("off", "on") for pair in pairwise(states))
        on_s = [_seconds_to_wake(folder, model, person.sessions[0].test, seed) for seed in _seeds(WAKINGS)]
        rows.append(
            {
                "recorded person": name,
                "daily min": round(person.daily.samples / person.daily.info.rate / 60, 1),
                "wakes": wakes[0, ""],
                "with one gesture": wakes[1, ""],
                "wakes, all switches": sum(wakes[0, use] for use in model.reliability),
                "the same with one": sum(wakes[1, use] for use in model.reliability),
                "median s to on": round(median(on_s), 1),
                "on within 10 s": f"{sum(seconds <= 10 for seconds in on_s)} of {len(on_s)}",
            }
        )
    return rows


def _seconds_to_wake(folder: Path, model: Model, trials: Recording, seed: int) -> float:
    result = recorded_attempt(TASK, folder, ArmPlant, model, trials, seed, None, {"referee.time_limit_s": 25})
    return float(result.get("waking_s", float("inf")))


@cache
def _daily_people() -> list[tuple[str, Person, Model]]:
    people = []
    for name, (decoder, training, test) in DAILY.items():
        for folder in people_in(data_folder() / name):
            person = with_daily_life(training, test)(folder)
            people.append((f"{name}/{folder.name}", person, train(person.training, decoder, advise=False)))
    return people


@cache
def _synthetic_model(person: str, decoder: str) -> Model:
    return train(
        [synthetic_calibration(person, np.random.SeedSequence([FIRST_SEED, 1]))], decoder, advise=False
    )


def _seeds(count: int) -> Iterable[int]:
    return range(FIRST_SEED, FIRST_SEED + count)


def _replayed(folder: Path, model: Model, person: Person, seeds: int, changes: Row) -> list[Row]:
    test = person.sessions[0].test
    return [recorded_attempt(TASK, folder, ArmPlant, model, test, s, None, changes) for s in _seeds(seeds)]


def _summary(row: Row, results: list[Row]) -> Row:
    """Failed attempts count in every figure."""
    row = row | {
        "scheme": results[0]["scheme"],
        "succeeded": f"{sum(result['success'] for result in results)} of {len(results)}",
        "median s": round(median(result["seconds"] for result in results)),
        "longest s": round(max(result["seconds"] for result in results)),
        **{
            name.partition("_")[0]: round(mean(result[name] for result in results), 1)
            for name in ("gestures", "missed_gestures", "wrong_commands")
        },
    }
    log.info("%s %s", row, "; ".join(filter(None, (result["failure"] for result in results))))
    return row
