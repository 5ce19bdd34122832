"""From a window's last sample entering LSL to the arm's trajectory arriving, beside a do-nothing relay.

`move_block` runs with its defaults on synthetic signals, except that a held gesture repeats sooner, so that
there are many steps to time. Relay and product take turns, and the simulated arm runs beside both.
"""

import logging
import time
from bisect import bisect
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from bci_bringup.checkout import checkout
from bci_core.messages import REST, Command, State
from bci_core.nodes.topics import COMMAND
from benchmarks._amplifier import CHUNK_S
from benchmarks._graph import Graph, face_model
from benchmarks._usage import usage
from robot_bridges.nodes.joint_topics import joint_trajectory

log = logging.getLogger("bci.bench")

NODES = ("acquisition", "decoder", "state_machine", "arm_bridge")
# Each step is over before the next, which therefore begins at rest.
_STEPS = {
    "state_machine.repeat_after_s": 0.25,
    "state_machine.repeat_every_s": 0.25,
    "arm_bridge.steps.right.x_mm": 2,
}
_HOLD_S, _REST_S = 1.6, 0.7


class _Turn(NamedTuple):
    """Seconds."""

    first: list[float]
    repeated: list[float]
    relayed: list[float]
    start: float
    relay_start: float
    cpu_shares: dict[str, float]


def run(seconds: float = 100, changes: dict[str, Any] | None = None, turns: int = 5) -> dict[str, Any]:
    """`seconds` of the product, and a third as many of the relay, which answers every window."""
    with face_model() as model:
        taken = [_turn(model, seconds / turns, changes or {}) for _ in range(turns)]
    first = [one for turn in taken for one in turn.first]
    repeated = [one for turn in taken for one in turn.repeated]
    relayed = [one for turn in taken for one in turn.relayed]
    (p50, p99), (relay_p50, relay_p99) = (
        1000 * np.percentile(one, (50, 99)) for one in (first + repeated, relayed)
    )
    figures = {"p50_ms": p50, "p99_ms": p99, "relay_p50_ms": relay_p50, "relay_p99_ms": relay_p99}
    figures |= {"p50_ratio": p50 / relay_p50, "p99_ratio": p99 / relay_p99}
    for name, latencies in (("first", first), ("repeated", repeated)):
        own = 1000 * median(latencies)
        figures |= {f"{name}_p50_ms": own, f"{name}_ratio": own / relay_p50}
    start_s, relay_start_s = median(t.start for t in taken), median(t.relay_start for t in taken)
    figures |= {"start_s": start_s, "relay_start_s": relay_start_s, "start_ratio": start_s / relay_start_s}
    by_node = {name: float(np.mean([turn.cpu_shares[name] for turn in taken])) for name in NODES}
    return {
        "signals": "synthetic",
        **{name: round(float(value), 2) for name, value in figures.items()},
        "p50_ratio_by_turn": [round(median(t.first + t.repeated) / median(t.relayed), 2) for t in taken],
        "count": len(first + repeated),
        "first_count": len(first),
        "relay_count": len(relayed),
        "cpu_share": round(sum(by_node.values()), 3),
        "cpu_share_by_node": {name: round(share, 3) for name, share in by_node.items()},
    }


def show(result: dict[str, Any]) -> None:
    turns = result["p50_ratio_by_turn"]
    lines = (
        "From LSL to the trajectory, 30 synthetic channels at 1 kHz",
        "  product  median {p50_ms:.2f} ms, p99 {p99_ms:.2f} ms, of {count}",
        "  relay    median {relay_p50_ms:.2f} ms, p99 {relay_p99_ms:.2f} ms, of {relay_count}",
        "  ratio    median {p50_ratio:.2f} ({least:.2f} to {most:.2f} by turn), p99 {p99_ratio:.2f}",
        "  first steps after rest  median {first_p50_ms:.2f} ms, ratio {first_ratio:.2f}, of {first_count}",
        "  repeated steps          median {repeated_p50_ms:.2f} ms, ratio {repeated_ratio:.2f}",
        "The four nodes used {cpu_share:.0%} of one core",
        "Start: bci run {start_s:.1f} s, the relay {relay_start_s:.1f} s, ratio {start_ratio:.2f}",
    )
    print("\n".join(lines).format(**result, least=min(turns), most=max(turns)))


def _turn(model: Path, seconds: float, changes: dict[str, Any]) -> _Turn:
    log.info("Timing the relay, and then the product")
    relayed, relay_start_s = _time_relay(model, seconds / 3)
    first, repeated, shares = _time_product(model, seconds, changes)
    return _Turn(first, repeated, relayed, _time_start(model), relay_start_s, shares)


class _Stopwatch:
    """A command's stamp names its window, and the first trajectory after that window is its answer."""

    def __init__(self, graph: Graph, trajectory_topic: str) -> None:
        self._graph = graph
        self.commands: list[Command] = []
        self.arrivals: list[float] = []
        graph.listen(COMMAND, self.commands.append)
        topic = joint_trajectory(trajectory_topic)
        graph.probe.create_subscription(
            topic.message_type,
            topic.name,
            lambda _: self.arrivals.append(time.monotonic()),
            topic.qos,
            raw=True,
        )

    def latencies(self, since: float, repeat: bool = False) -> list[float]:
        """The last command's answer may still be to come."""
        offset = time.time() - time.monotonic()
        stamps, pushed = np.array(self._graph.amplifier.pushes).T
        ends = [
            c.stamp - offset for c in self.commands[:-1] if c.repeat == repeat and c.stamp - offset > since
        ]
        starts = pushed[np.searchsorted(stamps, np.array(ends) - CHUNK_S / 2)]
        answers = (bisect(self.arrivals, start) for start in starts)
        return [
            self.arrivals[n] - at for n, at in zip(answers, starts, strict=True) if n < len(self.arrivals)
        ]


def _time_product(
    model: Path, seconds: float, changes: dict[str, Any]
) -> tuple[list[float], list[float], dict[str, float]]:
    """Of first steps and of repeated ones, and each node's share of a core."""
    with Graph("move_block", model, _STEPS | changes) as graph:
        watch = _Stopwatch(graph, graph.nodes["arm_bridge"].settings.arm.trajectory_topic)
        graph.start()
        graph.switch_on()
        began, before = time.monotonic(), {name: usage([graph.processes[name]])[0] for name in NODES}
        for hold in range(max(round(seconds / (_HOLD_S + _REST_S)), 1)):
            if graph.status.state != State.ON:
                log.warning("the task stopped: %s", graph.status.reason)
                graph.switch_on()
            graph.gesture(("right", "left")[hold % 2])
            graph.wait(_HOLD_S)
            graph.gesture(REST)
            graph.wait(_REST_S)
        elapsed = time.monotonic() - began
        shares = {name: (usage([graph.processes[name]])[0] - before[name]) / elapsed for name in NODES}
        return watch.latencies(began), watch.latencies(began, repeat=True), shares


def _time_relay(model: Path, seconds: float) -> tuple[list[float], float]:
    """And how long it took to give its first trajectory."""
    with Graph("move_block", model, {}) as graph:
        # A topic of its own, since the simulator would complain of each empty trajectory.
        watch, stream = _Stopwatch(graph, "relayed"), graph.amplifier.name
        graph.wrap = lambda node: (
            ["benchmarks._relay", node.name, stream, "relayed"] if node.name in NODES else [node.module]
        )
        started = time.monotonic()
        graph.start()
        graph.until(lambda: min(len(watch.commands), len(watch.arrivals)) > 20, "the relay")
        began = time.monotonic()
        graph.wait(seconds)
        return watch.latencies(began), watch.arrivals[0] - started


def _time_start(model: Path) -> float:
    """From the command until a gesture would count. It starts the same nodes as the graph would."""
    with Graph("move_block", model, {}) as graph:
        name = graph.amplifier.name
        words = (f"model:={model}", "source:=lsl", f"stream:={name}", f"namespace:={name}", "console:=false")
        started = time.monotonic()
        graph.start_command([str(checkout() / "bci"), "run", "move_block", *words])
        graph.until(lambda: graph.status.ready, "bci run")
        return time.monotonic() - started
