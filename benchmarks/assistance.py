"""sort_blocks with and without the pick-and-place skill: the same operator, gestures and scenes."""

import logging
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_decoding.training.trainer import train
from benchmarks._decodes import Flawed
from benchmarks._offline import attempt, recorded_attempt
from benchmarks._pick_and_place import SkilledPlant
from benchmarks._plants import ArmPlant
from benchmarks._recorded import data_folder, last_session

log = logging.getLogger("bci.bench")

SEEDS = range(2000, 2005)
"""Apart from the seeds of the tests, the demos and development."""

DECODERS = {"sure": (0.0, 0.0, 0.0), "flawed": (0.25, 0.05, 0.5)}
"""The shares of gestures that each misses, and takes for the other gesture; its false ones a minute."""

GESTURES = {"switch": "raise_brow", "choose": "raise_brow", "next": "smile"}
WAYS = ("skill", "steps")
LIMIT_S = 3600
RECORDED = "recorded"
USED = {"smile,eyebrows": range(2000, 2010), "smile": SEEDS}


def sort(seed: int, decoder: str, assisted: bool) -> dict[str, Any]:
    misses, errs, false = DECODERS[decoder]
    decode = Flawed(GESTURES.values(), seed, misses=misses, errs=errs, false_per_min=false)
    changes = decode.settings | {
        "seed": seed,
        "scheme": "menu",
        "wake": 3,
        "arm_bridge.pick_and_place.enabled": assisted,
        "referee.time_limit_s": LIMIT_S,
    }
    plant = SkilledPlant if assisted else ArmPlant
    with TemporaryDirectory(prefix="bci-") as folder:
        result = attempt("sort_blocks", Path(folder), plant, decode, changes, gestures=GESTURES)
    way = "with the skill" if assisted else "by steps"
    log.info(f"scene {seed}, {decoder}, {way}: {result['gestures']} gestures, {result['seconds']:.0f} s")
    return result


def compare(results: dict[str, list[dict[str, Any]]]) -> dict[str, Any]:
    """The means are over the scenes in which all blocks were placed both ways."""
    both = [
        all(one["placed"] == one["blocks"] for one in pair) for pair in zip(*results.values(), strict=True)
    ]
    row: dict[str, Any] = {"compared": sum(both)}
    for way, attempts in results.items():
        compared = [one for one, counts in zip(attempts, both, strict=True) if counts] or attempts
        row[way] = _summary(attempts, compared)
    return row | {
        f"{key}_ratio": round(row["skill"][key] / row["steps"][key], 3) for key in ("gestures", "seconds")
    }


def recorded() -> list[dict[str, Any]]:
    """With the skill, on two gestures of face-eeg and on one. Failed attempts count in every figure."""
    person, rows = last_session(data_folder() / "face-eeg"), []
    model, trials = train(person.training, "face", advise=False), person.sessions[0].test
    for use, seeds in USED.items():
        with TemporaryDirectory(prefix="bci-") as folder:
            results = [
                recorded_attempt(
                    "sort_blocks", Path(folder), SkilledPlant, model, trials, seed, None, {"use": use}
                )
                for seed in seeds
            ]
        rows.append(
            {"use": use, "longest_s": max(one["seconds"] for one in results)} | _summary(results, results)
        )
    return rows


def _summary(attempts: list[dict[str, Any]], averaged: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "scenes": len(attempts),
        "succeeded": sum(one["success"] for one in attempts),
        "placed": sum(one["placed"] for one in attempts),
        "failures": [one["failure"] for one in attempts if one["failure"]],
    } | {
        key: round(mean(one[key] for one in averaged), 1)
        for key in ("gestures", "seconds", "missed_gestures", "wrong_commands")
    }


def run(only: str = "") -> dict[str, Any]:
    if only not in ("", *DECODERS, RECORDED):
        raise BciError(f'there is no part "{only}"; choose from {", ".join(DECODERS)}, {RECORDED}')
    with threadpool_limits(1):
        if only == RECORDED:
            return {"signals": RECORDED, RECORDED: recorded()}
        rows = {
            decoder: compare({way: [sort(seed, decoder, way == "skill") for seed in SEEDS] for way in WAYS})
            for decoder in ([only] if only else DECODERS)
        }
    return {"signals": "synthetic", "decoders": rows}


def show(result: dict[str, Any]) -> None:
    print("Simulated scenes of four blocks, {signals} signals; means".format(**result))
    for row in result.get(RECORDED, ()):
        _show_line(f"{row['use']} (at most {row['longest_s']:.0f} s)", row)
    for decoder, row in result.get("decoders", {}).items():
        print("Two gestures; {:.0%} missed, {:.0%} mistaken, {:g} false a minute".format(*DECODERS[decoder]))
        for way in WAYS:
            _show_line(way, row[way])
        ratios = "{gestures_ratio:.2f} of the gestures and {seconds_ratio:.2f} of the time"
        print(f"  the skill takes {ratios.format(**row)}, in {row['compared']} scenes that both finished")


def _show_line(title: str, row: dict[str, Any]) -> None:
    line = (
        "{succeeded} of {scenes} succeeded, {seconds:.0f} s, {gestures:.0f} gestures, "
        "{missed_gestures:.1f} unanswered, {wrong_commands:.1f} wrong commands"
    )
    print(f"  {title}: {line.format(**row)}", *row["failures"], sep="\n    ")
