"""Twenty minutes of `move_block` on synthetic signals, with the person at work and a bag being recorded."""

import logging
import time
from itertools import cycle, groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from bci_acquisition.bags.reader import Bag
from bci_core.errors import BciError
from bci_core.messages import REST, Command, ControlState, Intent, Signal, State
from bci_decoding.decoders.gestures import HOP_S
from benchmarks._graph import Graph, face_model
from benchmarks._usage import usage

log = logging.getLogger("bci.bench")

_ROUND = ("up", "right", "forward", "left", "down", "backward")
_STEPS = {"left.x_mm": -30, "backward.y_mm": -20, "up.z_mm": 10, "down.z_mm": -10}
_WARM_UP = 0.1


def run(seconds: float = 1200, changes: dict[str, Any] | None = None) -> dict[str, Any]:
    steps = {f"arm_bridge.steps.{name}": value for name, value in _STEPS.items()}
    with face_model() as model, TemporaryDirectory(prefix="bci-") as folder:
        bag = Path(folder, "bag")
        with Graph("move_block", model, {**steps, "record": str(bag), **(changes or {})}) as graph:
            log.info("Running for %g s", seconds)
            first, last, stops, sizes = _work(graph, seconds)
            rate, names = graph.amplifier.person.info.rate, [*graph.processes]
        growth = np.max(sizes[round(_WARM_UP * len(sizes)) :], axis=0) - sizes[round(_WARM_UP * len(sizes))]
        reasons = groupby(one.reason for one in Bag(bag).messages(ControlState))
        halts = [reason for reason, _ in reasons if reason.startswith("halted")]
        result = {
            "signals": "synthetic",
            "seconds": round(last - first, 1),
            **_count(Bag(bag), first, last, rate),
            "stops": stops,
            "halts": halts,
            "rss_growth_mb": dict(zip(names, (growth / 1e6).round(2).tolist(), strict=True)),
        }
    return result | {"passed": passes(result)}


def passes(result: dict[str, Any]) -> bool:
    """No fault is injected, so every stop is unprovoked."""
    return not (result["stops"] or result["lost_samples"] or result["lost_windows"])


def show(result: dict[str, Any]) -> None:
    print("{seconds:g} s of synthetic signals, {commands} commands".format(**result))
    print("  lost: {lost_samples} of {samples} samples, {lost_windows} of {windows} windows".format(**result))
    print(f"  stops: {'; '.join(result['stops']) or 'none'}")
    print(f"  motions dropped after a long pause: {len(result['halts'])}")
    for name, megabytes in result["rss_growth_mb"].items():
        print(f"  {name:<16}grew by {megabytes:.1f} MB")


def _work(graph: Graph, seconds: float) -> tuple[float, float, list[str], list[list[int]]]:
    """When it began and ended, why it stopped, and each node's resident bytes after each gesture."""
    graph.start()
    graph.switch_on()
    graph.wait(2.0)  # the recorder may be the last to connect
    first, stops, sizes, commands = time.time(), [], [], cycle(_ROUND)
    while (last := time.time()) < first + seconds:
        if graph.status.state != State.ON:
            stops.append(graph.status.reason)
            graph.switch_on()
        for command in (next(commands), REST):
            graph.gesture(command)
            graph.wait(0.8)
        sizes.append([usage([process])[1] for process in graph.processes.values()])
    graph.wait(2.0)
    return first, last, stops, sizes


def _count(bag: Bag, first: float, last: float, rate: float) -> dict[str, int]:
    """What is in the bag from those times on, against what the stamps call for."""
    signals = [(one.stamp, one.samples) for one in bag.messages(Signal) if one.stamp >= first]
    windows = [one.stamp for one in bag.messages(Intent) if one.stamp >= first]
    if not (signals and windows) or max(signals[0][0], windows[0]) > first + 2 * HOP_S:
        raise BciError("the bag lacks the start of the run")
    if min(signals[-1][0], windows[-1]) < last:
        raise BciError("the bag lacks the end of the run")
    due_samples = round((signals[-1][0] - signals[0][0]) * rate)
    due_windows = round((windows[-1] - windows[0]) / HOP_S) + 1
    return {
        "samples": due_samples,
        "lost_samples": due_samples - sum(samples for _, samples in signals[:-1]),
        "windows": due_windows,
        "lost_windows": due_windows - len(windows),
        "commands": sum(1 for _ in bag.messages(Command)),
    }
