"""`demo move_block` with its shipped watchdogs, beside eight busy programs for each core."""

import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bci_bringup.checkout import checkout
from bci_bringup.supervisor import stop
from bci_core.errors import BciError
from bci_core.processes import start_bound
from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.synthetic import synthetic_calibration

log = logging.getLogger("bci.bench")

_FOR_EACH_CORE = 8
_SHOWN = ("success", "failure", "seconds", "commands", "wrong_commands", "missed_gestures", "iou")


def run(seeds: tuple[int, ...] = (1, 2, 3)) -> dict[str, Any]:
    programs = _FOR_EACH_CORE * len(os.sched_getaffinity(0))
    with TemporaryDirectory(prefix="bci-") as folder:
        # Beforehand, since no watchdog waits for training.
        save_model(train([synthetic_calibration("face", 0)], "face"), model := Path(folder, "face.bci"))
        with _busy(programs):
            rows = [_demo(model, seed) for seed in seeds]
    passed = all(row["success"] for row in rows)
    return {"signals": "synthetic", "busy_programs": programs, "demos": rows, "passed": passed}


def show(result: dict[str, Any]) -> None:
    print(f"move_block on synthetic signals, beside {result['busy_programs']} busy programs")
    for row in result["demos"]:
        outcome = "succeeded" if row["success"] else f"failed ({row['failure']})"
        counts = "{commands} commands, {wrong_commands} wrong, {dropped} motions dropped".format(**row)
        print(f"  seed {row['seed']}: {outcome} in {row['seconds']:.0f} s; {counts}")


@contextmanager
def _busy(programs: int) -> Iterator[None]:
    """Each in a session of its own, or Linux may count them all as one."""
    processes = [start_bound([sys.executable, "-c", "while True: pass"]) for _ in range(programs)]
    try:
        yield
    finally:
        stop(processes)


def _demo(model: Path, seed: int) -> dict[str, Any]:
    log.info("Seed %d", seed)
    words = ["demo", "move_block", f"model:={model}", "--seed", str(seed), "--headless", "--json"]
    demo = subprocess.run([checkout() / "bci", *words], capture_output=True, text=True)
    if not demo.stdout:
        raise BciError(f"the demo gave no result: {demo.stderr.strip().rpartition(os.linesep)[2]}")
    result = json.loads(demo.stdout)
    dropped = demo.stderr.count("ON: halted") + demo.stderr.count("the move was dropped")
    return {"seed": seed, **{key: result.get(key) for key in _SHOWN}, "dropped": dropped}
