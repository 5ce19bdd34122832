import numpy as np

from bci_acquisition.quality import QualityLimits
from bci_acquisition.sources import Trouble
from bci_acquisition.sources.health import Health, Level
from bci_core.messages import Signal, SignalInfo

SECOND = np.float32([np.random.default_rng(0).normal(0, 5, 250), np.zeros(250)])


def summary(health, now):
    return [(status.level, status.message) for status in health.report(now)]


def test_a_session_from_waiting_to_silence(caplog):
    health = Health(QualityLimits())
    for now in (0.0, 0.5):
        health.note(Trouble("waiting"), now)
    assert summary(health, 1.0) == [(Level.ERROR, "waiting")]

    health.note(SignalInfo(("F7", "F8"), ("eeg", "eeg"), 250.0, "cap"), 1.0)
    health.note(Signal(1.0, 0, SECOND), 2.0)
    assert summary(health, 2.0) == [(Level.OK, "receiving"), (Level.OK, "good"), (Level.ERROR, "flat")]

    health.note(Signal(2.1, 275, SECOND, 1), 3.1)
    source = health.report(3.1)[0]
    assert (source.level, source.values["lost_samples"], source.values["breaks"]) == (Level.WARN, "25", "1")

    health.note(Signal(3.1, 525, SECOND, 1), 6.0)
    assert "is old when it arrives" in health.report(6.0)[0].message
    assert summary(health, 9.0) == [(Level.ERROR, "the signal has stopped"), *[(Level.STALE, "no data")] * 2]
    assert (caplog.text.count("waiting"), caplog.text.count("flat: F8")) == (1, 1)
