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
from benchmarks._strangers import Strangers
from robot_bridges.nodes.drive_topics import drive_topic
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_bridges.nodes.youbot_topics import arm_input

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

    grace_s: float = 0.0
    """For how long the robot is meant to go on, as it does between a camera's pictures."""

    while_welding: bool = False
    steps_back: bool = False
    """Whether the command may drop back by the servos' lag before the fault can be known."""


def faults_of(graph: Graph) -> list[Fault]:
    kinds = (_of_nodes, _of_the_stream, _of_time, _of_joints, _of_ports, _of_strangers, _forged)
    return [fault for kind in kinds for fault in kind(graph)]


def _driver(graph: Graph) -> tuple[str, Topic[Any]] | None:
    """The topic of an arm's joint states, and its input."""
    if bridge := graph.nodes.get("arm_bridge"):
        return bridge.settings.arm.joint_states_topic, joint_trajectory(bridge.settings.arm.trajectory_topic)
    if bridge := graph.nodes.get("youbot_bridge"):
        return bridge.settings.driver.joint_states_topic, arm_input(bridge.settings.driver)
    return None


def _of_nodes(graph: Graph) -> Iterator[Fault]:
    """All but the simulator, which is the robot and the instrument, and the referee, which only watches."""
    reasons = {"acquisition": SILENT, "decoder": SILENT, "state_machine": "the state machine"}
    for how, inject in (("SIGKILL", _killed), ("SIGSTOP", _suspended)):
        for name in (name for name in graph.nodes if not name.endswith(("_simulator", "referee"))):
            silent = f"{name.removesuffix('_bridge').replace('_', ' ')} fell silent"
            fault = Fault(f"{how} {name}", partial(inject, graph, name), reasons.get(name, silent))
            if name.endswith("_finder"):
                blind_s = graph.nodes["youbot_bridge"].settings.camera_timeout_s
                fault = fault._replace(reason="camera", lasts_s=blind_s + 1, grace_s=blind_s)
            yield fault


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
        if _driver(graph):
            jump = partial(_clock_jump, graph, Knob.DRIVER_CLOCK_ERROR_S, seconds)
            yield Fault(f"driver time jumps {way}", jump, "the driver's clock jumped", steps_back=seconds < 0)


def _of_joints(graph: Graph) -> Iterator[Fault]:
    if not _driver(graph):
        return
    flaws = {"silent": "silent", "frozen": "frozen", "stuck": "frozen", "NaN": "numbers"}
    for how, flaw in flaws.items():
        inject = partial(_turned, graph, Knob[f"JOINTS_{how.upper()}"])
        yield Fault(f"joint states {how}", inject, f"the joint states .*{flaw}")
    zero = partial(_turned, graph, Knob.JOINTS_ZERO)
    yield Fault("one sample of zeros", zero, "the joint states jump")
    yield Fault("one sample 0.05 rad aside", partial(_turned, graph, Knob.JOINTS_ASIDE), "states jump|follow")
    yield Fault("driver returns with zeros", partial(_returning, graph), "the joint states fell silent", 2.0)
    if "youbot_bridge" in graph.nodes:
        yield Fault("zeros in mid-weld", zero, "the joint states jump", while_welding=True)
    else:
        yield Fault("speed slider at zero", partial(_turned, graph, Knob.SLIDER_AT_ZERO), "scaling is 0 %")


def _of_ports(graph: Graph) -> Iterator[Fault]:
    if {"arm_bridge", "hand_bridge"} & graph.nodes.keys():
        yield Fault("serial port vanishes", partial(_turned, graph, Knob.PORT_GONE), "port|gripper")
        yield Fault("serial line silent", partial(_turned, graph, Knob.PORT_SILENT), "does not answer")
    if "teleop_bridge" in graph.nodes:
        yield Fault("link cut, robot's clock behind", partial(_cut, graph), "teleop.* fell silent")


def _of_strangers(graph: Graph) -> Iterator[Fault]:
    strangers, named = Strangers(graph), "other_commander also publishes"
    if bridge := graph.nodes.get("teleop_bridge"):
        yield Fault(
            "second commander", partial(strangers.publisher, drive_topic(bridge.settings.output)), named
        )
    if driver := _driver(graph):
        joint_topic, commands = driver
        strangers.watch(joint_topic)
        yield Fault("joint_state_publisher", partial(strangers.zeros, joint_topic), "/joint_state_publisher")
        yield Fault("second commander", partial(strangers.publisher, commands), named)
        action = f"{commands.name.rpartition('/')[0]}/follow_joint_trajectory"
        yield Fault("another program's goal", partial(strangers.goal, action), "has a goal running")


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


@contextmanager
def _returning(graph: Graph) -> Iterator[None]:
    """Silent until well after the stop, and then with one false reading."""
    with _turned(graph, Knob.JOINTS_SILENT):
        yield
        knobs(graph.folder)[Knob.JOINTS_ZERO] = 1
    graph.wait(0.1)


@contextmanager
def _cut(graph: Graph) -> Iterator[None]:
    """Nothing more reaches the base, which is left to its own timeout."""
    with _suspended(graph, "teleop_guard"), _suspended(graph, "teleop_bridge"):
        yield


class _Forger:
    """Sends what only a broken node would, made from the last that the real one sent."""

    def __init__(self, graph: Graph) -> None:
        self._last: dict[str, Any] = {}
        self._send = {}
        topics: list[Topic[Any]] = [COMMAND, INTENT]
        for topic in topics:
            graph.listen(topic, partial(self._last.__setitem__, topic.name))
            self._send[topic.name] = graph.sender(topic)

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
        self._send[COMMAND.name](forged[how])
        yield

    @contextmanager
    def intent(self) -> Iterator[None]:
        last: Intent = self._last[INTENT.name]
        forged = replace(last, stamp=last.stamp + 0.1, accepted=True, confidence=math.nan)
        self._send[INTENT.name](forged)
        yield
