"""From a window's last sample entering LSL to the arm's trajectory arriving, beside a do-nothing relay.

`move_block` runs with its defaults on synthetic signals, except that a held gesture repeats sooner, so that
there are many steps to time. Relay and product take turns, and the simulated arm runs beside both.
"""

import logging
import time
from bisect import bisect
from pathlib import Path
from typing import Any

import numpy as np

from bci_core.messages import REST, State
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
_HOLD_S = 12.0


def run(seconds: float = 75, changes: dict[str, Any] | None = None, turns: int = 3) -> dict[str, Any]:
    """`seconds` of the product, and a third as many of the relay, which answers every window."""
    ours, relayed, shares = [], [], []
    with face_model() as model:
        for _ in range(turns):
            log.info("Timing the relay, and then the product")
            relayed += _time_relay(model, seconds / turns / 3)
            latencies, share = _time_product(model, seconds / turns, changes or {})
            ours += latencies
            shares.append(share)
    (p50, p99), (relay_p50, relay_p99) = (1000 * np.percentile(one, (50, 99)) for one in (ours, relayed))
    figures = {"p50_ms": p50, "p99_ms": p99, "relay_p50_ms": relay_p50, "relay_p99_ms": relay_p99}
    figures |= {"p50_ratio": p50 / relay_p50, "p99_ratio": p99 / relay_p99}
    by_node = {name: float(np.mean([share[name] for share in shares])) for name in NODES}
    return {
        "signals": "synthetic",
        **{name: round(float(value), 2) for name, value in figures.items()},
        "count": len(ours),
        "relay_count": len(relayed),
        "cpu_share": round(sum(by_node.values()), 3),
        "cpu_share_by_node": {name: round(share, 3) for name, share in by_node.items()},
    }


def show(result: dict[str, Any]) -> None:
    print("From LSL to the trajectory, 30 synthetic channels at 1 kHz")
    print("  product  median {p50_ms:.2f} ms, p99 {p99_ms:.2f} ms, of {count}".format(**result))
    print(
        "  relay    median {relay_p50_ms:.2f} ms, p99 {relay_p99_ms:.2f} ms, of {relay_count}".format(
            **result
        )
    )
    print("  ratio    median {p50_ratio:.2f}, p99 {p99_ratio:.2f}".format(**result))
    print(f"The four nodes used {result['cpu_share']:.0%} of one core")


class _Stopwatch:
    """A command's stamp names its window, and the first trajectory after that window is its answer."""

    def __init__(self, graph: Graph, trajectory_topic: str) -> None:
        self._graph = graph
        self.window_ends: list[float] = []
        self.arrivals: list[float] = []
        offset = time.time() - time.monotonic()
        graph.listen(COMMAND, lambda command: self.window_ends.append(command.stamp - offset))
        topic = joint_trajectory(trajectory_topic)
        graph.probe.create_subscription(
            topic.message_type,
            topic.name,
            lambda _: self.arrivals.append(time.monotonic()),
            topic.qos,
            raw=True,
        )

    def latencies(self, since: float) -> list[float]:
        self._graph.wait(0.3)
        stamps, pushed = np.array(self._graph.amplifier.pushes).T
        ends = [end for end in self.window_ends[:-1] if end > since]
        starts = pushed[np.searchsorted(stamps, np.array(ends) - CHUNK_S / 2)]
        answers = (bisect(self.arrivals, start) for start in starts)
        return [
            self.arrivals[n] - at for n, at in zip(answers, starts, strict=True) if n < len(self.arrivals)
        ]


def _time_product(
    model: Path, seconds: float, changes: dict[str, Any]
) -> tuple[list[float], dict[str, float]]:
    with Graph("move_block", model, _STEPS | changes) as graph:
        watch = _Stopwatch(graph, graph.nodes["arm_bridge"].settings.arm.trajectory_topic)
        graph.start()
        graph.switch_on()
        began, before = time.monotonic(), {name: usage([graph.processes[name]])[0] for name in NODES}
        for hold in range(holds := max(round(seconds / _HOLD_S), 1)):
            if graph.status.state != State.ON:
                log.warning("the task stopped: %s", graph.status.reason)
                graph.switch_on()
            graph.gesture(("right", "left")[hold % 2])
            graph.wait(seconds / holds)
            graph.gesture(REST)
            graph.wait(0.7)
        elapsed = time.monotonic() - began
        shares = {name: (usage([graph.processes[name]])[0] - before[name]) / elapsed for name in NODES}
        return watch.latencies(began), shares


def _time_relay(model: Path, seconds: float) -> list[float]:
    with Graph("move_block", model, {}) as graph:
        # A topic of its own, since the simulator would complain of each empty trajectory.
        watch, stream = _Stopwatch(graph, "relayed"), graph.amplifier.name
        graph.wrap = lambda node: (
            ["benchmarks._relay", node.name, stream, "relayed"] if node.name in NODES else [node.module]
        )
        graph.start()
        graph.until(lambda: min(len(watch.window_ends), len(watch.arrivals)) > 20, "the relay")
        began = time.monotonic()
        graph.wait(seconds)
        return watch.latencies(began)
