"""100 random parts through the cameras, 2FRG and the youBot, off a moving belt in MuJoCo."""

import logging
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.messages import Command, ControlState, State
from benchmarks._cell import Cell
from robot_sim.tasks.pick_parts import SortingJudge
from robot_sim.youbot.belt import BeltWorld

log = logging.getLogger("bci.bench")

BELTS, PARTS = 10, 10
SPEEDS_MM_S = (15, 20, 25, 30)
EVERY_S = 13
"""Longer than a pick takes, so that no queue builds up."""

FIRST_SEED = 2000
"""Apart from the seeds of the tests, the demos and development."""


def pick_all(
    seed: int, parts: int, speed_mm_s: float, more: dict[str, Any] | None = None
) -> tuple[dict[str, float], list[str]]:
    """Marks every part on one belt. The judge's figures, and the bridge's refusals."""
    belt = {"parts": parts, "defective": parts, "speed_mm_s": speed_mm_s, "every_s": EVERY_S}
    changes = {f"youbot_simulator.belt.{key}": value for key, value in belt.items()} | {"seed": seed}
    with TemporaryDirectory(prefix="bci-") as folder:
        cell = Cell(
            plan_robot(load_task("pick_parts", changes | (more or {})), Path(folder), use_sim_time=False)
        )
    assert isinstance(cell.world, BeltWorld)
    judge, marked = SortingJudge(), set[str]()
    cell.step()
    cell.bridge.on_state(ControlState(cell.now.ros, State.OFF), cell.now)
    cell.world.start()
    while not judge.over and cell.now.steady < EVERY_S * parts + 60:
        cell.bridge.on_state(ControlState(cell.now.ros, State.ON), cell.now)
        for name in sorted(set(cell.bridge.offer) - marked):
            marked.add(name)
            cell.bridge.on_command(Command(cell.now.ros, name, cell.now.ros, len(marked)), cell.now)
        for _ in range(5):
            cell.step()
        judge.watch(cell.world.scene())
    return judge.figures(), [*cell.refusals, *filter(None, [cell.bridge.fault(cell.now)])]


def run() -> dict[str, Any]:
    totals: Counter[str] = Counter()
    reasons: Counter[str] = Counter()
    for belt in range(BELTS):
        figures, refusals = pick_all(FIRST_SEED + belt, PARTS, SPEEDS_MM_S[belt % len(SPEEDS_MM_S)])
        log.info(f"belt {belt + 1} of {BELTS}: {figures['picked_defective']} of {PARTS} in the bin")
        totals.update(figures)
        reasons.update(refusal.rpartition(": ")[2] for refusal in refusals)
    grasps = totals["parts"] - sum(count for reason, count in reasons.items() if "no firm grasp" in reason)
    return {
        "images": "synthetic",
        "parts": totals["parts"],
        "grasps": grasps,
        "held": totals["picked_defective"],
        "held_share": totals["picked_defective"] / max(grasps, 1),
        "dropped": totals["dropped"],
        "refusals": dict(reasons),
    }


def show(result: dict[str, Any]) -> None:
    print("Of {parts} simulated parts, {grasps} had a grasp, {held} held and {dropped} fell".format(**result))
    for reason, count in result["refusals"].items():
        print(f"  {count} not picked: {reason}")
