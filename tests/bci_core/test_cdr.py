"""The shortcuts to and from bytes agree with ROS's own serialization."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from rclpy.serialization import deserialize_message, serialize_message

from bci_core.messages import Command, Intent, Signal
from bci_core.nodes import topics
from robot_bridges.joints import JointTrajectory
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_bridges.nodes.trajectory_bytes import serialize

TIME, COUNT, NUMBER = st.floats(0, 2e9), st.integers(0, 2**32 - 1), st.floats(allow_nan=False)
TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=9)
TEXTS = st.lists(TEXT, max_size=3).map(tuple)
SAMPLES = arrays(np.float32, st.tuples(st.integers(1, 4), st.integers(0, 5)))
ODDS = st.dictionaries(TEXT, NUMBER, max_size=4)
VALUES = {
    "SIGNAL": st.builds(Signal, TIME, COUNT, SAMPLES, COUNT),
    "INTENT": st.builds(Intent, TIME, TEXT, NUMBER, st.booleans(), NUMBER, ODDS, TEXT, TEXTS, COUNT),
    "COMMAND": st.builds(Command, TIME, TEXT, TIME, COUNT, st.booleans()),
}


@pytest.mark.parametrize("name", VALUES)
@given(data=st.data())
def test_either_way_gives_what_the_message_classes_do(name, data):
    topic, value = getattr(topics, name), data.draw(VALUES[name])
    message = topic.encode(value)
    expected = vars(topic.decode(message))
    sent = deserialize_message(topic.shortcut.serialize(value), topic.message_type)
    np.testing.assert_equal(vars(topic.decode(sent)), expected)
    message.header.frame_id = data.draw(TEXT)
    np.testing.assert_equal(vars(topic.read(serialize_message(message))), expected)


def test_a_big_endian_computers_message_is_read_too():
    data = bytes.fromhex("00000000 00000005 00000000 00000001 00000000 0000000000000007 00000003 757000 00")
    data += bytes.fromhex("00000006 00000000 01")
    assert topics.COMMAND.read(data) == Command(5.0, "up", 6.0, 7, True)


@given(TIME, st.lists(TEXT, min_size=1, max_size=7).map(tuple), st.integers(1, 4), st.data())
def test_a_trajectory_is_the_same_message(stamp, names, points, data):
    times = data.draw(arrays(float, points, elements=st.floats(0, 9)))
    positions, velocities = data.draw(arrays(float, (2, points, len(names)), elements=NUMBER))
    trajectory, topic = JointTrajectory(stamp, names, times, positions, velocities), joint_trajectory("any")
    for one in (trajectory, replace(trajectory, stamp=0.0)):
        assert deserialize_message(serialize(one), topic.message_type) == topic.encode(one)
