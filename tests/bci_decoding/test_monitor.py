from dataclasses import replace

import numpy as np
import pytest

from bci_core.messages import AFRAID, FEAR, Intent, Interlock, Signal
from bci_decoding.training.trainer import train
from support.fear import Calm, frights, monitor_of


@pytest.fixture(scope="module")
def model():
    return train([frights(0)], "fear")


def watch(monitor, recording, gesture=lambda time: ""):
    """The interlock every eighth of a second."""
    monitor.on_info(recording.info)
    seen = {}
    for signal in recording.chunks(32):
        time = signal.stamp + 0.125
        monitor.on_intent(Intent(time, gesture(time), accepted=bool(gesture(time))))
        monitor.on_signal(signal)
        seen[time] = monitor.interlock(time)
    return seen


def afraid(seen):
    return [time for time, interlock in seen.items() if interlock.fault == AFRAID]


def grimace(seconds=12, start_s=5.7):
    """Half a second of muscle."""
    microvolts = Calm(2).read(256 * seconds)
    microvolts[:, round(256 * start_s) :][:, :128] += np.random.default_rng(0).normal(0, 60, (7, 128))
    return replace(frights(0, 1, 1), microvolts=microvolts)


def test_fear_is_a_fault_without_a_break_until_it_is_over(model):
    recording = frights(1, 2, 8)
    times = np.array(
        afraid(watch(monitor_of(model), replace(recording, microvolts=recording.microvolts[:, : 25 * 256])))
    )
    assert 9 <= times[0] <= 11 and 14 <= times[-1] <= 21 and (np.diff(times) == 0.125).all()


def test_it_can_slow_instead(model):
    seen = watch(monitor_of(model, action="slow"), frights(1, 1, 8))
    assert (seen[7], seen[12]) == (Interlock(FEAR), Interlock(FEAR, slowdown=0.75))


def test_only_a_recognised_command_excuses_a_grimace(model):
    def recognised(label):
        return lambda time: label if 6.1 < time < 6.4 else ""

    assert afraid(watch(monitor_of(model, ["smile"]), grimace(), recognised("smile"))) == []
    assert afraid(watch(monitor_of(model, ["smile"]), grimace()))[0] == 6.625
    assert afraid(watch(monitor_of(model, ["smile"]), grimace(), recognised("yawn")))[0] == 6.625
    assert (
        afraid(watch(monitor_of(model, ["smile"], excuse_gestures=False), grimace(), recognised("smile")))[0]
        == 6
    )


def test_a_fright_that_outlasts_a_command_counts(model):
    seen = watch(
        monitor_of(model, ["smile"]), frights(1, 1, 8), lambda time: "smile" if 7 < time < 10 else ""
    )
    assert afraid(seen)[0] == 12.625


@pytest.mark.parametrize(
    ("value", "reason"), [(7.0, "flat channel F3"), (np.nan, "samples are not numbers F3")]
)
def test_a_monitor_that_cannot_judge_is_a_fault_even_if_fear_only_slows(model, value, reason):
    recording = grimace(start_s=11)
    recording.microvolts[2, 4 * 256 :] = value
    seen = watch(monitor_of(model, action="slow"), recording)
    assert seen[0.5].fault == "its monitor cannot judge: filling the window"
    assert (seen[3].fault, seen[9].fault) == ("", f"its monitor cannot judge: {reason}")


def test_a_signal_that_ends_is_a_fault_and_a_lost_sample_is_not(model):
    monitor, person = monitor_of(model), Calm(3)
    monitor.on_info(person.info)
    assert monitor.interlock(0) is None
    monitor.on_signal(Signal(0, 0, person.read(1000)))
    for index in range(1001, 1500, 32):
        monitor.on_signal(Signal(index / 256, index, person.read(32)))
        assert monitor.interlock((index + 32) / 256) == Interlock(FEAR)
    assert monitor.interlock(6.5) == Interlock(FEAR, late=True)
    assert monitor.interlock(8.2).fault == "its monitor has no fresh signal"
