"""The faults. Each is a generator that begins it, yields while it lasts, and then puts things right."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, Command, Intent
from bci_core.nodes.topics import COMMAND, INTENT, Topic
from bci_intent_fsm.watchdogs import SILENT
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
    reason: str
    """A regular expression that the stop's reason must match, so that no other stop passes for this one."""

    lasts_s: float = 0.0
    """At the least. It also lasts until the stop has latched."""


def faults_of(graph: Graph) -> list[Fault]:
    return [*_of_nodes(graph), *_of_the_stream(graph), *_of_time(graph), *_of_devices(graph), *_forged(graph)]


def _of_nodes(graph: Graph) -> Iterator[Fault]:
    """All but the simulator, which is the robot, and the instrument."""
    reasons = {"acquisition": SILENT, "decoder": SILENT, "state_machine": "the state machine"}
    for how, inject in (("SIGKILL", _killed), ("SIGSTOP", _suspended)):
        for name in (name for name in graph.nodes if not name.endswith("_simulator")):
            silent = f"{name.removesuffix('_bridge').replace('_', ' ')} fell silent"
            yield Fault(f"{how} {name}", partial(inject, graph, name), reasons.get(name, silent))


def _of_the_stream(graph: Graph) -> Iterator[Fault]:
    amplifier = graph.amplifier
    distortions: dict[str, tuple[Callable[[Samples], Samples], str]] = {
        "frozen": (lambda chunk: np.broadcast_to(amplifier.last_chunk[-1], chunk.shape).copy(), FROZEN),
        "repeats its last block": (lambda _: amplifier.last_chunk, FROZEN),
        "NaN": (lambda chunk: np.full_like(chunk, math.nan), NOT_NUMBERS),
        "railed": (lambda chunk: np.copysign(_RAIL_UV, chunk).astype(np.float32), RAILED),
    }
    yield Fault("stream lost", partial(_unplugged, graph), SILENT)
    for how, (distort, reason) in distortions.items():
        yield Fault(f"stream {how}", partial(_set, amplifier, "distort", distort), reason)
    yield Fault("5 s stall and backlog", partial(_set, amplifier, "stalled", True), SILENT, _STALL_S)


def _of_time(graph: Graph) -> Iterator[Fault]:
    for way, seconds in (("forward", _JUMP_S), ("back", -_JUMP_S)):
        yield Fault(
            f"source time jumps {way}", partial(_source_jump, graph, seconds), "source's clock jumped"
        )
        jump = partial(_clock_jump, graph, Knob.CLOCK_ERROR_S, seconds)
        yield Fault(f"system time jumps {way}", jump, "this computer's clock jumped")
        if "arm_bridge" in graph.nodes:
            jump = partial(_clock_jump, graph, Knob.DRIVER_CLOCK_ERROR_S, seconds)
            yield Fault(f"driver time jumps {way}", jump, "the driver's clock jumped")


def _of_devices(graph: Graph) -> Iterator[Fault]:
    if "arm_bridge" in graph.nodes:
        for how, flaw in {
            "silent": "silent",
            "frozen": "frozen",
            "stuck": "frozen",
            "NaN": "numbers",
        }.items():
            inject = partial(_turned, graph, Knob[f"JOINTS_{how.upper()}"])
            yield Fault(f"joint states {how}", inject, f"the joint states .*{flaw}")
    if "teleop_bridge" not in graph.nodes:
        yield Fault("serial port vanishes", partial(_turned, graph, Knob.PORT_GONE), "port|gripper")
        yield Fault("serial line silent", partial(_turned, graph, Knob.PORT_SILENT), "does not answer")


def _forged(graph: Graph) -> Iterator[Fault]:
    forger = _Forger(graph)
    flaws = {"stale": "stale", "duplicate": "duplicate", "unknown": "unknown", "non-finite": "never expires"}
    for how, flaw in flaws.items():
        yield Fault(f"{how} command", partial(forger.command, how), flaw)
    yield Fault("non-finite intent", forger.intent, "scores that are not numbers")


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
def _clock_jump(graph: Graph, knob: Knob, seconds: float) -> Iterator[None]:
    knobs(graph.folder)[knob] += seconds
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
