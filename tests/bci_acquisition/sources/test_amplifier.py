import numpy as np
import pytest

from bci_acquisition.files import selection
from bci_acquisition.sources import ClockJump, Trouble
from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.counter import Counter
from bci_acquisition.sources.layout import Channel, lay_out
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.errors import BciError
from bci_core.messages import Event, Signal
from support.amplifiers import breaks

NOISE = np.random.default_rng(0).normal(0, 15, (2, 500))
MIXED = [
    Channel("COUNTER", "EEG"),
    Channel(" Fp1.", "EEG"),
    Channel("EMG jaw"),
    Channel("AUX_1", "AUX"),
    Channel("Accel X", "EEG"),
    Channel(""),
    Channel("TRG"),
]


def run(channels, values, kind, real_rate=250, jitter=0.0, **settings):
    amplifier = Amplifier("amp", channels, 250.0, AcquisitionSettings(**settings))
    rng, items = np.random.default_rng(0), []
    for start in range(0, values.shape[1], 10):
        stamps = 10 + np.arange(start, start + 10) / real_rate + rng.uniform(0, jitter)
        items += amplifier.push(values[:, start : start + 10], stamps, stamps[-1])
    return [item for item in items if isinstance(item, kind)]


def test_only_signals_are_published():
    layout = lay_out(MIXED, "amp", AcquisitionSettings())
    assert (layout.names, layout.kinds) == (("Fp1", "EMG jaw", "ch6"), ("eeg", "emg", "eeg"))
    assert (layout.counter, layout.trigger) == (0, 6)


def test_user_overrules_the_description():
    assert lay_out(MIXED, "amp", AcquisitionSettings(emg="aux_1")).kinds == ("eeg", "emg", "emg", "eeg")
    chosen = lay_out(MIXED, "amp", AcquisitionSettings(channels="FP1, aux_1", emg="all"))
    assert (chosen.names, chosen.kinds) == (("Fp1", "AUX_1"), ("emg", "emg"))


def test_nothing_to_publish_is_refused():
    with pytest.raises(BciError, match="set channels to some of COUNTER"):
        lay_out(MIXED[:1], "amp", AcquisitionSettings())


@pytest.mark.parametrize(("unit", "size"), [("V", 1e6), ("mV", 1e3), ("µV", 1)])
@pytest.mark.parametrize("told", ["by the device", "by the user", "not at all"])
def test_every_unit_gives_the_same_microvolts(unit, size, told, caplog):
    stated = {"by the device": unit, "by the user": "nV", "not at all": ""}[told]
    settings = {"unit": unit} if told == "by the user" else {}
    values = NOISE + 4200
    signals = run([Channel("a", unit=stated), Channel("b", unit=stated)], values / size, Signal, **settings)
    np.testing.assert_allclose(np.hstack([signal.microvolts for signal in signals]), values, rtol=1e-6)
    assert ("states no unit" in caplog.text) == (told == "not at all")


def test_trigger_channel_becomes_events():
    values = np.vstack([NOISE[0], np.full(500, -1.0)])
    values[1, 108:113], values[1, 113], values[1, 300] = 7, 12, 7
    events = run([Channel("Cz", unit="uV"), Channel("Markers")], values, Event)
    assert [(round((e.onset - 10) * 250), e.label) for e in events] == [(108, "7"), (113, "12"), (300, "7")]


def test_counter_shows_a_loss_that_jitter_hides():
    counts = np.delete(np.arange(502), [333, 334]) % 256
    channels = [Channel("Cz", unit="uV"), Channel("Sample Index")]
    signals = run(channels, np.vstack([NOISE[0], counts]), Signal, jitter=0.02)
    assert breaks(signals) == [2]
    assert next(signal for signal in signals if signal.segment).index == 335


@pytest.mark.parametrize(
    "counts",
    [np.arange(600) // 12, np.arange(600) * 2 % 256, 2**24 - 300 + np.arange(600), np.zeros(600), NOISE[0]],
    ids=["packets", "steps of two", "beyond float32", "unused", "not a counter"],
)
def test_odd_counters_show_no_loss(counts):
    assert Counter().losses(np.float32(counts)) == {}


def test_wrong_rate_is_said():
    values, channels = np.ones((1, 6000)), [Channel("Cz", unit="uV")]
    assert "about 500 samples a second, not 250" in run(channels, values, Trouble, real_rate=500)[-1].text
    assert run(channels, values, Trouble) == []


def test_values_and_stamps_that_are_not_numbers_do_no_harm():
    amplifier = Amplifier(
        "amp", [Channel("a"), Channel("Counter"), Channel("TRG")], 250.0, AcquisitionSettings()
    )
    items = []
    for start in range(0, 200, 4):
        stamps = np.arange(start, start + 4) / 250
        stamps[1] = np.nan if start == 100 else stamps[1]
        items += amplifier.push(np.tile([np.nan, np.inf, 1e300, -np.inf], (3, 1)), stamps, stamps[-1])
    assert breaks([item for item in items if isinstance(item, Signal)]) == [1]


@pytest.mark.parametrize(("name", "kind"), [("jaw EMG", "emg"), ("EMG1", "emg"), ("Cz", "eeg")])
def test_a_name_gives_the_same_kind_live_and_in_a_file(name, kind):
    assert lay_out([Channel(name)], "amp", AcquisitionSettings()).kinds == (kind,)
    assert selection.kind_of(selection.Channel(name)) == kind


def test_untyped_sensors_are_published_for_the_models_that_were_trained_on_them():
    names = ("Cz", "EOG", "HEOG", "GSR", "Resp")
    assert lay_out([*map(Channel, (*names, "Right AUX"))], "amp", AcquisitionSettings()).names == names


@pytest.mark.parametrize(("stamps_s", "arrival_s", "said"), [(5, 0, "+5.0"), (-5, 0, "-5.0"), (5, 5, None)])
def test_a_jump_of_its_clock_is_said_once_and_an_outage_is_none(stamps_s, arrival_s, said):
    amplifier, items = Amplifier("amp", [Channel("C3"), Channel("C4")], 250.0, AcquisitionSettings()), []
    for start in range(0, 500, 10):
        stamps, after = 10 + np.arange(start, start + 10) / 250, start >= 250
        chunk = NOISE[:, start : start + 10]
        items += amplifier.push(chunk, stamps + stamps_s * after, stamps[-1] + arrival_s * after)
    jumps = [item.text for item in items if isinstance(item, ClockJump)]
    assert jumps == ([f"the source's clock jumped by {said} s"] if said else [])


def pushed(reads, rate=250.0, **settings):
    """Each read is its stamps; the last is also when it arrives."""
    amplifier, rng = (
        Amplifier("amp", [Channel("Cz", unit="uV")], rate, AcquisitionSettings(**settings)),
        np.random.default_rng(0),
    )
    items = [item for at in reads for item in amplifier.push(rng.normal(0, 9, (1, len(at))), at, at[-1])]
    return ([item for item in items if isinstance(item, kind)] for kind in (Signal, Trouble))


@pytest.mark.parametrize(("real", "known_s"), [(125, 1.5), (500, 1.5), (220, 4)])
@pytest.mark.parametrize("dated_back", [False, True])
def test_a_signal_at_the_wrong_rate_is_withheld(real, known_s, dated_back):
    reads = [
        end / real - np.arange(10)[::-1] / (250 if dated_back else real) for end in range(9, 6 * real, 10)
    ]
    signals, troubles = pushed(reads)
    assert all(signal.stamp < known_s for signal in signals)
    assert f"about {real} samples a second, not 250, so its signal is withheld" in troubles[-1].text
    signals, troubles = pushed(reads, rate=float(real))
    assert (signals[-1].stamp > 5.5, troubles) == (True, [])


def test_the_signal_returns_with_its_rate():
    stamps = np.cumsum(np.repeat([1 / 125, 1 / 250], [500, 3000]))
    assert next(pushed(stamps.reshape(-1, 10)))[-1].stamp > 15.5


def test_the_user_can_state_the_rate():
    settings = AcquisitionSettings(rate=125)
    assert Amplifier("amp", [Channel("Cz")], 0.0, settings).info.rate == 125


@pytest.mark.parametrize(("stall_s", "speed"), [(0.5, 1000), (1.5, 1.5), (3, 1.25)])
def test_a_backlog_is_no_wrong_rate(stall_s, speed):
    taken = np.arange(5000).reshape(-1, 10) / 250
    late = np.maximum(stall_s - (taken[:, -1:] - 2) * (1 - 1 / speed), 0) * (taken[:, -1:] > 2)
    signals, troubles = pushed(taken + late + 1e-4 * np.sin(1e4 * taken[:, -1:]))
    assert (sum(signal.samples for signal in signals), troubles) == (5000, [])


@pytest.mark.parametrize("seed", range(8))
def test_long_bursts_that_are_read_in_parts_are_one_segment(seed):
    rng, reads = np.random.default_rng(seed), []
    for burst in range(1, 31):
        waits = 2e-5 + (rng.random(120) < 0.01) * rng.exponential(0.006, 120)
        stamps = burst * 0.48 + rng.exponential(0.01) + np.cumsum(waits)
        reads += np.split(stamps, np.flatnonzero(waits[1:] > 1e-3) + 1)
    signals, troubles = pushed(reads)
    assert (breaks(signals), troubles) == ([], [])


def test_packets_that_come_twice_are_dropped():
    amplifier, items = Amplifier("amp", [Channel("C3"), Channel("C4")], 250.0, AcquisitionSettings()), []
    for at in np.arange(500).reshape(-1, 10).repeat(2, axis=0):
        items += amplifier.push(NOISE[:, at], at / 250, at[-1] / 250)
    signals = [item for item in items if isinstance(item, Signal)]
    np.testing.assert_allclose(np.hstack([signal.microvolts for signal in signals]), NOISE, rtol=1e-6)
    assert (breaks(signals), "repeats samples" in items[-1].text) == ([], True)
