import numpy as np
import pytest

from bci_acquisition.sources.feed import Feed
from bci_core.messages import Event, Signal, SignalInfo

INFO = SignalInfo(("Cz",), ("eeg",), 100.0)


@pytest.fixture
def feed():
    feed = Feed()
    feed.set_clock(1005.0, 5.0, 5.0)
    feed.connect(INFO)
    return feed


def numbered(feed, stamp, index, segment=0):
    signal = feed.signal(Signal(stamp, index, np.zeros((1, 10), np.float32), segment))
    return round(signal.stamp, 3), signal.index, signal.segment


def test_count_goes_on_across_losses_and_connections(feed):
    assert numbered(feed, 5.0, 40, 3) == (1005.0, 0, 0)
    assert numbered(feed, 5.1, 50, 3) == (1005.1, 10, 0)
    assert numbered(feed, 5.25, 65, 3) == (1005.25, 25, 1)
    feed.connect(INFO)
    assert numbered(feed, 7.0, 0) == (1007.0, 200, 2)
    assert feed.event(Event(7.5, 0, "go")).onset == 1007.5


def test_jump_of_ros_time_starts_a_segment_but_an_interrupted_reading_does_not(feed):
    numbered(feed, 5.0, 0)
    feed.set_clock(1005.1, 5.1, 5.9)
    assert numbered(feed, 5.1, 10) == (1005.1, 10, 0)
    feed.set_clock(906.0, 6.0, 6.0)
    assert numbered(feed, 5.2, 20) == (905.2, 20, 1)
