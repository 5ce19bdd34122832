import numpy as np
import pytest
from rclpy.serialization import serialize_message

from bci_acquisition.bags import codec
from bci_acquisition.bags.definitions import installed
from bci_acquisition.bags.playback import Playback, Request
from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.writer import BagWriter
from bci_core.errors import BciError
from bci_core.messages import Command, ControlState, Event, Intent, Signal, SignalInfo, State
from bci_core.nodes import topics

INFO = SignalInfo(("C3",), ("eeg",), 100.0)
TOPICS = {
    SignalInfo: topics.SIGNAL_INFO,
    Signal: topics.SIGNAL,
    Event: topics.EVENT,
    Intent: topics.INTENT,
    Command: topics.COMMAND,
    ControlState: topics.CONTROL_STATE,
}


@pytest.fixture
def play(tmp_path):
    def play(*messages):
        bag = BagWriter(tmp_path / "bag", {})
        for number, message in enumerate(messages):
            topic = TOPICS[type(message)]
            if topic.name not in bag:
                bag.add_topic(topic.name, installed(codec.type_name(type(message))), [])
            bag.write(topic.name, serialize_message(topic.encode(message)), number, number)
        bag.close()
        return Playback(Bag(tmp_path / "bag"))

    return play


def signal(number, stamp=None):
    """50 ms, of which the first begins at 100 s."""
    return Signal(stamp or 100 + number / 20, 5 * number, np.zeros((1, 5), np.float32))


def intent(number, reason=""):
    """That of the window which ends with this signal."""
    return Intent(100 + (number + 1) / 20, "rest", reason=reason)


def state(state, reason="", ready=False):
    return ControlState(200.0, state, reason, ready)


def script(playback):
    steps = [(round(clock, 3), item) for clock, item in playback.steps()]
    return [(clock, item.index // 5 if isinstance(item, Signal) else item) for clock, item in steps]


def test_only_inputs_are_played_and_the_description_comes_first(play):
    cue = Event(100.0, 1.0, "smile")
    playback = play(signal(0), INFO, cue, intent(0), Command(100.05, "up", 101.0, 1), signal(1), INFO)
    assert script(playback) == [(100.0, INFO), (100.05, 0), (100.05, cue), (100.1, 1)]


def test_stop_and_rearm_follow_the_last_intent_before_them(play):
    playback = play(
        *(INFO, signal(0), intent(0), state(State.OFF, ready=True), signal(1), signal(2), intent(1)),
        *(state(State.STOPPED), state(State.STOPPED), intent(2), intent(3), state(State.OFF)),
        *(signal(3), signal(4)),
    )
    assert [item for _, item in script(playback)] == [INFO, 0, 1, Request.STOP, 2, 3, Request.REARM, 4]


def test_decoder_and_state_machine_begin_where_they_began_live(play):
    playback = play(
        *(INFO, state(State.OFF, "waiting for arm"), signal(0), signal(1), intent(1, "filling")),
        *(state(State.OFF, "waiting for arm"), signal(2), intent(2)),
        *(
            state(State.OFF, "waiting for arm"),
            state(State.OFF, "settling"),
            signal(3),
            intent(3),
            state(State.OFF, "ready", ready=True),
        ),
    )
    lagging = [(94.05, INFO), (94.1, 1), (94.15, 2)]
    assert script(playback) == [*lagging, (100.2, 3)]


def test_no_signal_is_left_out_where_the_recorder_missed_the_first_intents(play):
    assert [item for _, item in script(play(INFO, signal(0), signal(1), intent(1)))] == [INFO, 0, 1]


def test_clock_ticks_through_a_gap_stands_under_jitter_and_follows_a_reset(play):
    steps = script(play(INFO, signal(0), signal(1, 99.99), signal(2, 100.25), signal(3, 9e8), signal(4, 50)))
    assert steps[1:6] == [(100.05, 0), (100.05, 1), (100.15, None), (100.25, None), (100.3, 2)]
    assert steps[-3:] == [(106.2, None), (9e8 + 0.05, 3), (50.05, 4)]


def test_notices_a_bag_that_begins_in_mid_run(play):
    assert play(INFO, state(State.ON, ready=True), signal(0)).begins_switched_on


def test_bag_without_a_signal_is_refused(play):
    with pytest.raises(BciError, match="needs the topics signal and signal_info"):
        play(INFO, Command(1.0, "up", 2.0, 1))
