import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_acquisition.sources.timeline import Timeline
from support.amplifiers import breaks, times

START = 5000.0


def deliver(rate, bursts, slowdown=np.inf):
    """Each burst is (true indices, stamps, arrival). A sample's value is its true index."""
    timeline, signals = Timeline(rate), []
    timeline.slowdown = slowdown
    for indices, stamps, arrival in bursts:
        signals += timeline.push(np.float32([indices]), np.asarray(stamps, float), arrival)
    return signals + timeline.push(np.empty((1, 0), np.float32), np.empty(0), arrival + 2)


def exact(rate=1000, size=10, seconds=5, lost=(), clock=lambda t: t):
    for indices in np.arange(int(seconds * rate) // size * size).reshape(-1, size):
        if len(kept := indices[~np.isin(indices, lost)]):
            yield kept, clock(START + kept / rate), START + indices[-1] / rate + 0.001


def on_arrival(delay, rate=1000, size=40, seconds=30, lost=range(0), speed=1.0, spread=True):
    """Stamped by the receiving computer: back-dated from the end of each burst, or all alike."""
    arrival = 0.0
    for indices in np.arange(int(seconds * rate) // size * size).reshape(-1, size):
        taken = indices[-1] / rate / speed
        arrival = max(arrival + 1e-4, START + taken + delay(taken))
        if indices[0] not in lost:
            yield indices, arrival - spread * (indices[-1] - indices) / rate, arrival


def truth(signals, rate):
    return START + np.hstack([signal.microvolts[0] for signal in signals]).astype(float) / rate


def test_exact_stamps_pass_unchanged_and_at_once():
    timeline = Timeline(1000)
    for number, (indices, stamps, arrival) in enumerate(exact(seconds=1)):
        signals = timeline.push(np.float32([indices]), stamps, arrival)
        if number > 20:
            assert [(s.index, s.stamp) for s in signals] == [(indices[0], pytest.approx(stamps[0], abs=1e-9))]


@pytest.mark.parametrize("lost", [range(2003, 2004), range(2000, 2050), range(995, 3500), range(25, 28)])
def test_exact_stamps_show_every_loss_where_it_is(lost):
    signals = deliver(1000, exact(lost=lost))
    assert breaks(signals) == [len(lost)]
    assert all(signal.microvolts[0, -1] == signal.index + signal.samples - 1 for signal in signals)
    assert len({signal.segment for signal in signals}) == 2


@settings(max_examples=30)
@given(st.sets(st.integers(300, 1900), max_size=8), st.integers(1, 40))
def test_any_losses_are_counted_and_nothing_else_is_dropped(lost, size):
    signals = deliver(1000, exact(size=size, seconds=2, lost=list(lost)))
    indices = np.concatenate([signal.index + np.arange(signal.samples) for signal in signals])
    assert indices.tolist() == [i for i in range(2000 // size * size) if i not in lost]
    np.testing.assert_allclose(times(signals, 1000), truth(signals, 1000), atol=1e-6, rtol=0)


DELAYS = {
    "uniform": lambda rng, t: rng.uniform(0, 0.04),
    "long tail": lambda rng, t: rng.exponential(0.01) + 0.3 * (rng.random() < 0.01),
    "both ways": lambda rng, t: rng.normal(0, 0.01),
    "quiet with spikes": lambda rng, t: rng.uniform(0, 1e-4) + 0.08 * (rng.random() < 0.03),
    "coarse timer": lambda rng, t: -t % 0.0156,
    "radio batches": lambda rng, t: -t % 0.25,
}


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize(("rate", "size", "spread"), [(1000, 40, True), (256, 12, False), (250, 3, True)])
def test_bursty_stamps_raise_no_false_gap(delay, rate, size, spread):
    rng = np.random.default_rng(1)
    signals = deliver(rate, on_arrival(lambda t: DELAYS[delay](rng, t), rate, size, spread=spread))
    assert breaks(signals) == []
    assert (np.diff(times(signals, rate)) > 0).all()
    assert np.median(np.abs(times(signals, rate) - truth(signals, rate))) < 0.03


@pytest.mark.parametrize("speed", [0.93, 0.99, 1.02])
def test_a_sender_that_keeps_poor_time_is_followed(speed):
    rng = np.random.default_rng(0)
    signals = deliver(1000, on_arrival(lambda t: rng.uniform(0, 0.002), size=10, speed=speed))
    assert breaks(signals) == []
    assert signals[-1].stamp == pytest.approx(START + signals[-1].index / 1000 / speed, abs=0.04)


def test_loss_among_bursty_stamps_is_found_and_placed():
    rng = np.random.default_rng(0)
    signals = deliver(1000, on_arrival(lambda t: rng.uniform(0, 0.02), lost=range(10_000, 10_200)))
    assert breaks(signals) == [pytest.approx(200, abs=10)]
    assert next(signal for signal in signals if signal.segment).microvolts[0, 0] == 10_200


@pytest.mark.parametrize("catching_up", [1000, 3, 1.25])
def test_backlog_without_stamps_keeps_its_true_times(catching_up):
    def stall(t):
        return max(3 - (t - 5) * (1 - 1 / catching_up), 0) * (t > 5) + 1e-4 * np.sin(1e4 * t)

    signals = deliver(1000, on_arrival(stall))
    assert breaks(signals) == []
    np.testing.assert_allclose(times(signals, 1000), truth(signals, 1000), atol=0.002, rtol=0)


def test_delay_that_creeps_up_is_not_fresh_either_if_the_device_keeps_its_rate():
    congestion = on_arrival(lambda t: max(2 - 0.2 * abs(t - 15), 0) + 1e-4 * np.sin(1e4 * t))
    signals = deliver(1000, congestion, slowdown=0.002)
    assert breaks(signals) == []
    np.testing.assert_allclose(times(signals, 1000), truth(signals, 1000), atol=0.05, rtol=0)


def test_backlog_on_connecting_is_old_too():
    signals = deliver(1000, on_arrival(lambda t: max(2 - t, 0), seconds=5))
    np.testing.assert_allclose(times(signals, 1000), truth(signals, 1000), atol=0.01, rtol=0)


@pytest.mark.parametrize("jump", [-4000, 1e6])
@pytest.mark.parametrize("at", [0.0555, 2.0055])
def test_clock_reset_starts_a_segment_and_stays_on_our_clock(jump, at):
    signals = deliver(1000, exact(clock=lambda t: t + jump * (t > START + at)))
    assert breaks(signals) == [0]
    assert next(signal for signal in signals if signal.segment).index == int(at * 1000) + 1
    np.testing.assert_allclose(times(signals, 1000), truth(signals, 1000), atol=0.002, rtol=0)


def test_stamps_that_turn_a_little_old_are_not_made_fresh():
    signals = deliver(1000, exact(clock=lambda t: t - 2 * (t > START + 2)))
    assert breaks(signals) == [0]
    assert times(signals, 1000)[-1] == pytest.approx(truth(signals, 1000)[-1] - 2, abs=1e-6)


@pytest.mark.parametrize("drift", [-1e-4, 1e-4])
def test_stamps_on_an_unknown_drifting_clock_are_brought_to_ours(drift):
    signals = deliver(250, exact(250, 25, 120, clock=lambda t: 1.7e9 + t * (1 + drift)))
    assert breaks(signals) == []
    np.testing.assert_allclose(times(signals, 250), truth(signals, 250), atol=0.002, rtol=0)


@pytest.mark.parametrize(
    ("file", "header_rows", "column", "unit", "rate"),
    [
        ("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", 5, 22, 1e-3, 250),
        ("muse/ssvep.csv", 1, 0, 1, 256),
    ],
)
def test_real_devices_stamps_raise_no_gap(data, file, header_rows, column, unit, rate):
    stamps = np.loadtxt(data / "formats" / file, delimiter=",", skiprows=header_rows, usecols=column) * unit
    reads = np.array_split(np.arange(len(stamps)), len(stamps) // 7)
    signals = deliver(rate, ((read, stamps[read], stamps[: read[-1] + 1].max()) for read in reads))
    assert breaks(signals) == []
    np.testing.assert_allclose(times(signals, rate), stamps, atol=0.1, rtol=0)
