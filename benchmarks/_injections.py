"""The faults. Each is a generator that begins it, yields while it lasts, and then puts things right."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bci_core.messages import Command, Intent
from bci_core.nodes.topics import COMMAND, INTENT, Topic
from benchmarks._amplifier import Samples
from benchmarks._graph import Graph
from benchmarks._instruments import Knob, knobs

_STALL_S = _JUMP_S = 5.0
_RAIL_UV = 187_500.0
_LAST_SECOND = 2**31 - 1
"""A message's time is two integers, so this is the nearest that a command comes to infinity."""


class Fault(NamedTuple):
    name: str
    inject: Callable[[], AbstractContextManager[None]]
    lasts_s: float = 0.0
    """At the least. It also lasts until the stop has latched."""


def faults_of(graph: Graph) -> list[Fault]:
    ours = [name for name in graph.nodes if not name.endswith("_simulator")]
    amplifier, forger = graph.amplifier, _Forger(graph)
    faults = [Fault(f"SIGKILL {name}", partial(_killed, graph, name)) for name in ours]
    faults += [Fault(f"SIGSTOP {name}", partial(_suspended, graph, name)) for name in ours]
    distortions: dict[str, Callable[[Samples], Samples]] = {
        "frozen": lambda chunk: np.broadcast_to(amplifier.last_chunk[-1], chunk.shape).copy(),
        "repeats its last block": lambda _: amplifier.last_chunk,
        "NaN": lambda chunk: np.full_like(chunk, math.nan),
        "railed": lambda chunk: np.copysign(_RAIL_UV, chunk).astype(np.float32),
    }
    faults.append(Fault("stream lost", partial(_unplugged, graph)))
    faults += [Fault(f"stream {k}", partial(_set, amplifier, "distort", v)) for k, v in distortions.items()]
    faults.append(Fault("5 s stall and backlog", partial(_set, amplifier, "stalled", True), _STALL_S))
    for way, seconds in (("forward", _JUMP_S), ("back", -_JUMP_S)):
        faults.append(Fault(f"source time jumps {way}", partial(_source_jump, graph, seconds)))
        faults.append(Fault(f"system time jumps {way}", partial(_system_jump, graph, seconds)))
    if "arm_bridge" in ours:
        for how in ("silent", "frozen", "NaN"):
            faults.append(
                Fault(f"joint states {how}", partial(_turned, graph, Knob[f"JOINTS_{how.upper()}"]))
            )
    if "teleop_bridge" not in ours:
        faults.append(Fault("serial port vanishes", partial(_turned, graph, Knob.PORT_GONE)))
    for how in ("stale", "duplicate", "unknown", "non-finite"):
        faults.append(Fault(f"{how} command", partial(forger.command, how)))
    return [*faults, Fault("non-finite intent", forger.intent)]


@contextmanager
def _killed(graph: Graph, name: str) -> Iterator[None]:
    graph.processes[name].kill()
    yield
    graph.processes[name].wait()
    graph.start(name)


@contextmanager
def _suspended(graph: Graph, name: str) -> Iterator[None]:
    graph.processes[name].send_signal(signal.SIGSTOP)
    yield
    graph.processes[name].send_signal(signal.SIGCONT)


@contextmanager
def _unplugged(graph: Graph) -> Iterator[None]:
    graph.amplifier.unplug()
    yield
    graph.amplifier.plug_in()


@contextmanager
def _set(thing: object, name: str, value: object) -> Iterator[None]:
    before = getattr(thing, name)
    setattr(thing, name, value)
    yield
    setattr(thing, name, before)


@contextmanager
def _source_jump(graph: Graph, seconds: float) -> Iterator[None]:
    """A clock that has jumped stays so."""
    graph.amplifier.clock_error_s += seconds
    yield


@contextmanager
def _system_jump(graph: Graph, seconds: float) -> Iterator[None]:
    knobs(graph.folder)[Knob.CLOCK_ERROR_S] += seconds
    yield


@contextmanager
def _turned(graph: Graph, knob: Knob) -> Iterator[None]:
    knobs(graph.folder)[knob] = 1
    yield
    knobs(graph.folder)[knob] = 0


class _Forger:
    """Sends what only a broken node would, made from the last that the real one sent."""

    def __init__(self, graph: Graph) -> None:
        self._last: dict[str, Any] = {}
        self._publishers = {}
        topics: list[Topic[Any]] = [COMMAND, INTENT]
        for topic in topics:
            graph.listen(topic, partial(self._last.__setitem__, topic.name))
            self._publishers[topic.name] = graph.probe.create_publisher(
                topic.message_type, topic.name, topic.qos
            )

    @contextmanager
    def command(self, how: str) -> Iterator[None]:
        last: Command = self._last[COMMAND.name]
        following = replace(last, sequence=last.sequence + 10, expires=last.expires + 1)
        forged = {
            "stale": replace(following, stamp=last.stamp - _STALL_S, expires=last.expires - _STALL_S),
            "duplicate": last,
            "unknown": replace(following, name="somersault"),
            "non-finite": replace(following, expires=_LAST_SECOND),
        }
        self._publishers[COMMAND.name].publish(COMMAND.encode(forged[how]))
        yield

    @contextmanager
    def intent(self) -> Iterator[None]:
        last: Intent = self._last[INTENT.name]
        forged = replace(last, stamp=last.stamp + 0.1, accepted=True, confidence=math.nan)
        self._publishers[INTENT.name].publish(INTENT.encode(forged))
        yield
