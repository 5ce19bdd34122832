import time

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from hypothesis import given
from hypothesis import strategies as st
from sensor_msgs.msg import Joy

from bci_core.messages import RELEASE, Command, ControlState, Interlock, State
from bci_core.moment import Moment
from bci_core.nodes import topics
from bci_core.nodes.topics import to_seconds
from robot_bridges.teleop.guard import TeleopGuard
from robot_bridges.teleop.settings import TeleopBridgeSettings
from support.teleop import DRIVES, Rig


@pytest.mark.parametrize(("slowdown", "speeds"), [(0.6, [0.1]), (-1.0, []), (float("nan"), [])])
def test_a_slowdown_scales_the_twist_and_never_up(slowdown, speeds):
    rig = Rig()
    rig.bridge.on_state(ControlState(rig.time, State.ON, slowdown=slowdown), Moment(rig.time, rig.time))
    rig.command("forward")
    assert [drive.linear_x for drive in rig.sent] == pytest.approx(speeds)


def test_it_is_silent_until_commanded_and_again_after_its_zeros():
    rig = Rig()
    assert rig.sent == []
    rig.command("forward")
    assert rig.run(0.1) == [0.25] * 4
    rig.command(RELEASE)
    assert (rig.sent[-1].linear_x, rig.sent[-1].axes, rig.sent[-1].buttons) == (0, (0, 0), (0,))
    assert set(rig.run(0.6)) == {0}
    assert rig.run(1) == []


def test_a_pause_sends_zero_and_the_held_command_then_goes_on():
    rig = Rig()
    rig.command("forward")
    rig.paused = True
    assert set(rig.run(0.1)) == {0}
    rig.paused = False
    assert set(rig.run(0.1)) == {0.25}


@pytest.mark.parametrize(("state", "sends"), [(State.ON, True), (State.OFF, False)])
def test_the_guard_sends_zero_for_a_while_if_the_bridge_dies_while_on(state, sends):
    times = []
    guard = TeleopGuard(TeleopBridgeSettings(drives=DRIVES), lambda drive: times.append((now, drive)))
    for now in (0.03 * tick for tick in range(100)):
        guard.on_state(ControlState(now, state if now < 1.3 else State.STOPPED))
        guard.on_interlock(Interlock("teleop" if now < 1 else "simulator"), now)
        guard.tick(now)
    assert bool(times) == sends
    assert all(1.1 < now < 1.7 and drive.linear_x == 0 and drive.axes == (0, 0) for now, drive in times)
    assert not sends or times[0][0] < 1.15


@given(
    st.lists(
        st.tuples(st.sampled_from([*DRIVES, RELEASE, "odd", *State, State.ON, None]), st.floats(0.03, 0.6))
    )
)
def test_it_drives_only_on_a_fresh_command_while_on_and_always_ends_on_zero(script):
    rig, commanded = Rig(), -1.0
    for item, seconds in script:
        if isinstance(item, str):
            rig.command(item)
            commanded = rig.time if item == "forward" else -1.0
        else:
            rig.state = item
        if rig.run(seconds)[-1:] == [0.25]:
            assert rig.state in (State.ON, None) and rig.time - commanded <= 0.301
    rig.run(0.4)
    assert not any((drive.linear_x, drive.angular_z) != (0, 0) for drive in rig.sent[-1:])


@pytest.mark.parametrize(
    ("kind", "message_type", "forward"),
    [
        ("twist_stamped", TwistStamped, lambda message: message.twist.linear.x),
        ("twist", Twist, lambda message: message.linear.x),
        ("joy", Joy, lambda message: message.axes[1] * message.buttons[0] / 2),
    ],
)
def test_the_node_gives_each_message_type_and_zero_on_its_way_out(graph, kind, message_type, forward):
    seen, interlocks = [], graph.collect(topics.INTERLOCK)
    graph.probe.create_subscription(message_type, "out", seen.append, 100)
    output = {"type": kind, "topic": "out", "frame": "tool"}
    drives = DRIVES | {"forward": DRIVES["forward"] | {"axes": [0.0, 0.5]}}
    node = graph.start("robot_bridges.nodes.teleop_bridge", drives=drives, output=output, timeout_s=5.0)
    send_state, send_command = graph.sender(topics.CONTROL_STATE), graph.sender(topics.COMMAND)
    graph.until(lambda: interlocks)
    for state in (State.OFF, State.ON):
        send_state(ControlState(time.time(), state))
        graph.wait(0.5)
    send_command(Command(time.time(), "forward", time.time() + 60, 1))
    graph.until(lambda: seen)
    assert forward(seen[-1]) == 0.25
    if kind != "twist":
        assert seen[-1].header.frame_id == "tool"
        assert to_seconds(seen[-1].header.stamp) == pytest.approx(time.time(), abs=30)
    node.terminate()
    graph.until(lambda: forward(seen[-1]) == 0)
