import sys

import numpy as np
import pytest
from rcl_interfaces.srv import DescribeParameters
from rclpy.serialization import deserialize_message, serialize_message

from bci_core.messages import Command, ControlState, Event, Intent, Interlock, Signal, SignalInfo, State
from bci_core.nodes import topics
from support.command import wrong_clock

NODE = """
from pydantic import Field
from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import QuickShell, run
from bci_core.settings import Settings

class Limits(Settings):
    speed: float = Field(1.0, gt=0, le=5, description="How fast.")

class Example(Settings):
    limits: Limits = Limits()

class Node(QuickShell):
    def __init__(self):
        super().__init__("example", Example)
        self.send = self.sender(topics.INTERLOCK)
        self.every(0.05, lambda: self.send(Interlock(str(self.settings.limits.speed))))
        self.every(0.05, lambda: print("tick", flush=True))

    def close(self):
        self.send(Interlock("closed"))

run(Node)
"""


def start(graph, parameter, **options):
    return graph.spawn(
        [sys.executable, "-c", NODE, "--ros-args", "-r", f"__ns:={graph.namespace}", "-p", parameter],
        **options,
    )


def over_the_wire(topic, value):
    return topic.decode(deserialize_message(serialize_message(topic.encode(value)), topic.message_type))


@pytest.mark.parametrize(
    ("topic", "value"),
    [
        (topics.SIGNAL_INFO, SignalInfo(("Fp1", "EMG 1"), ("eeg", "emg"), 256.0, "cap")),
        (topics.EVENT, Event(12.5, 1.5, "não", "trigger")),
        (topics.INTENT, Intent(3.25, "a", 0.7, True, 1.0, {"a": 0.7, "rest": 0.3}, "why", ("F7",), 832)),
        (topics.COMMAND, Command(1.5, "up", 2.0, 7, True)),
        (topics.CONTROL_STATE, ControlState(2.0, State.STOPPED, "why", True)),
        (topics.INTERLOCK, Interlock("arm", "why")),
    ],
)
def test_messages_cross_the_wire_unchanged(topic, value):
    assert over_the_wire(topic, value) == value


def test_signal_travels_sample_by_sample():
    signal = Signal(1.5, 2**40, np.array([[1, 2, 3], [4, 5, np.nan]], np.float32), segment=3)
    assert list(topics.SIGNAL.encode(signal).microvolts[:4]) == [1, 4, 2, 5]
    back = over_the_wire(topics.SIGNAL, signal)
    np.testing.assert_array_equal(back.microvolts, signal.microvolts)
    assert (back.stamp, back.index, back.segment) == (1.5, 2**40, 3)


def test_node_describes_its_parameters_and_publishes_on_its_way_out(graph):
    seen = graph.collect(topics.INTERLOCK)
    node = start(graph, "limits.speed:=2")
    graph.until(lambda: Interlock("2.0") in seen)
    client = graph.probe.create_client(DescribeParameters, "example/describe_parameters")
    graph.until(client.service_is_ready)
    answer = client.call_async(DescribeParameters.Request(names=["limits.speed"]))
    graph.until(answer.done)
    (descriptor,) = answer.result().descriptors
    assert (descriptor.description, descriptor.floating_point_range[0].to_value) == ("How fast.", 5.0)
    node.terminate()
    graph.until(lambda: Interlock("closed") in seen)
    assert node.wait(10) == 0


def test_timers_go_on_when_the_system_clock_is_set_back(graph):
    """A process whose clock is an hour ahead of the kernel's waits as if that had just been set back."""
    node = start(graph, "limits.speed:=2", env=wrong_clock(graph.folder, 3600))
    graph.until(lambda: node.log.read_text().count("tick") > 10, "the timer")


@pytest.mark.parametrize(
    ("parameter", "problem"),
    [
        ("limits.speed:=9", "must be less than or equal to 5, not 9"),
        ("limits.sped:=1", 'did you mean "speed"?'),
    ],
)
def test_bad_parameter_is_one_line(graph, parameter, problem):
    node = start(graph, parameter)
    assert node.wait(30) == 2
    (line,) = node.log.read_text().splitlines()
    assert problem in line


HELD_UP = """
import time
from bci_core.nodes.base import BaseNode, run
from bci_core.settings import Settings

class Node(BaseNode):
    def __init__(self):
        super().__init__("example", Settings)
        self.moment()
        time.sleep(0.05)
        self.unless_held_up(print, 0.04)("stale")
        self.unless_held_up(print, 600)("fresh")
        self.finished = True

run(Node)
"""


def test_what_was_worked_out_before_a_long_stall_is_not_sent(graph):
    node = graph.spawn([sys.executable, "-c", HELD_UP, "--ros-args", "-r", f"__ns:={graph.namespace}"])
    assert node.wait(100) == 0
    assert "fresh" in node.log.read_text() and "stale" not in node.log.read_text()
