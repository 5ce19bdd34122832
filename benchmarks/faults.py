"""Injects each fault into a real, moving graph, and measures on the simulated robot what follows.

The signals are synthetic. The person holds their gesture all through the fault and after it has passed.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

from bci_core.errors import BciError
from benchmarks._flicker_graph import FlickerGraph
from benchmarks._graph import Graph, synthetic_model
from benchmarks._injections import faults_of
from benchmarks._trials import Robot, Trials

log = logging.getLogger("bci.bench")

LIMIT_MS = 250
"""Until the robot's command is at rest. The robot itself may take its `lag_ms` longer."""

_JUMP_MM = 1.0
_SERVO_MS = 50
_ARM_AND_HAND = {
    "acquisition.extra_streams": [],
    "arm_bridge.steps.up.x_mm": 120,
    "arm_bridge.steps.down.x_mm": -120,
    "hand_bridge.steps.right.right_deg": 60,
    "hand_bridge.steps.left.right_deg": -60,
    "hand_bridge.wrist_range_deg": 120,
}

# A step is longer than any stop, so that it cannot end by itself in time.
ROBOTS = {
    "arm": Robot(
        "move_block",
        {"arm_bridge.steps.right.x_mm": 120, "arm_bridge.steps.left.x_mm": -120},
        ("right", "left"),
        "up",
        _SERVO_MS,
    ),
    "hand": Robot(
        "pour_water",
        {
            "hand_bridge.steps.intorsion.right_deg": 60,
            "hand_bridge.steps.extorsion.right_deg": -60,
            "hand_bridge.steps.close.open_mm": -95,
            "hand_simulator.cup.water_ml": 0,
        },
        ("intorsion", "extorsion"),
        "close",
    ),
    "teleop": Robot(
        "teleop",
        {"base_simulator.timeout_s": 0.2, "base_simulator.clock_behind_s": 5},
        ("forward", "forward"),
    ),
    "arm+hand moving": Robot("arm_movements", _ARM_AND_HAND, ("up", "down"), "close", _SERVO_MS),
    "arm+hand turning": Robot(
        "arm_movements",
        _ARM_AND_HAND,
        ("right", "left"),
        "close",
        only="_bridge,states silent,states frozen,states NaN,zeros,second,serial",
    ),
    # Its simulated motor controllers settle from the highest speed in this time.
    "youbot": Robot("weld", {}, ("first", "last"), lag_ms=260),
}


def run(only: str = "", changes: Mapping[str, Mapping[str, Any]] | None = None) -> dict[str, Any]:
    """`only` has shell patterns for names, with commas between. `changes` are parameters, by robot."""
    with ExitStack() as stack:
        model = cache(lambda *kind: stack.enter_context(synthetic_model(*kind)))
        rows = [
            row
            for name in ROBOTS
            if any(":" not in one or _chosen(name, one.partition(":")[0]) for one in _patterns(only))
            for row in _measure(name, model, only, (changes or {}).get(name, {}))
        ]
    if not rows:
        raise BciError(f'no fault is named like "{only}"')
    return {
        "signals": "synthetic",
        "faults": rows,
        "worst_stop_ms": max(row["stop_ms"] for row in rows),
        "worst_command_ms": max(row["command_ms"] for row in rows),
        "unprovoked_stops": sum(row["unprovoked_stops"] for row in rows),
        "passed": all(map(_passed, rows)),
    }


def show(result: dict[str, Any]) -> None:
    print("Synthetic signals, simulated robots. Milliseconds until the command, and the robot, were at rest:")
    for row in result["faults"]:
        verdict = "ok" if _passed(row) else "FAILED"
        print(
            f"  {row['name']:<48}{row['command_ms']:5.0f}{row['stop_ms']:5.0f}  {verdict:<8}{row['reason']}"
        )
    print(f"{result['unprovoked_stops']} further stops came without a fault")


def _patterns(only: str) -> list[str]:
    return only.split(",")


def _chosen(name: str, patterns: str) -> bool:
    return any(fnmatch(name, f"*{pattern}*") for pattern in _patterns(patterns))


def _passed(row: dict[str, Any]) -> bool:
    lag_mm = row["may_step_back"] * row["speed_mm_s"] * row["lag_ms"] / 1000
    jumped = max(row["resume_jump_mm"] or 0, (row["back_mm"] or 0) - lag_mm) > _JUMP_MM
    harm = row["moved_after"] or row["dropped"] or not row["latched"] or jumped
    return row["command_ms"] <= LIMIT_MS and row["stop_ms"] <= LIMIT_MS + row["lag_ms"] and not harm


def _measure(
    name: str, model: Callable[[str, str], Path], only: str, changes: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    robot = ROBOTS[name]
    kind, person, decoder = (
        (FlickerGraph, "ssvep", "cca") if robot.task == "weld" else (Graph, "face", "face")
    )
    with kind(robot.task, model(person, decoder), {**robot.changes, **changes}) as graph:
        faults = [
            fault
            for fault in faults_of(graph)
            if _chosen(fault.name, robot.only) and _chosen(f"{name}: {fault.name}", only)
        ]
        if not faults:
            return
        trial = Trials(graph, robot)
        for fault in faults:
            row = {"name": f"{name}: {fault.name}", **trial.suffer(fault)}
            log.info("%s: at rest after %.0f ms; %s", row["name"], row["stop_ms"], row["reason"])
            yield row
