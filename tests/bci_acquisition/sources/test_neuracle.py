import socket
import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_acquisition.sources.neuracle import Parser
from bci_core.errors import BciError
from support.amplifiers import breaks, times


def wire(indices, channels=3, trigger_type="<u4"):
    """Channel k holds the index plus (k + 1) / 16; the trigger is 9 at every 500th sample."""
    samples = np.zeros(len(indices), [("signal", "<f4", channels), ("trigger", trigger_type)])
    samples["signal"] = indices[:, None] + np.arange(1, channels + 1) / 16
    samples["trigger"] = 9 * (indices % 500 == 50)
    return samples.tobytes()


@given(st.lists(st.integers(0, 1600)), st.sampled_from(["<u4", "<f4"]))
def test_reads_may_end_anywhere(cuts, trigger_type):
    data, parser = wire(np.arange(100), trigger_type=trigger_type), Parser(4)
    values = np.hstack(
        [parser.feed(part.tobytes()) for part in np.split(np.frombuffer(data, "u1"), sorted(cuts))]
    )
    assert values[1].tolist() == (np.arange(100) + 2 / 16).tolist()
    assert values[3].tolist() == [9 * (index == 50) for index in range(100)]


@pytest.mark.parametrize("named", [1, 7, 9, 32])
def test_wrong_number_of_names_is_refused_with_the_right_one(named):
    with pytest.raises(BciError, match=f"lists {named} channels, but .* seems to send 8 "):
        Parser(named + 1).feed(wire(np.arange(300), channels=8))


def test_heeg_mode_is_refused():
    with pytest.raises(BciError, match="HEEG"):
        Parser(4).feed(b"\x5a\xa5" + np.random.default_rng(0).bytes(4000))


def test_names_are_required(reader):
    with pytest.raises(BciError, match="needs names"):
        reader(source="neuracle").take(1)


def serve(listener, starts):
    """Two connections of 3 s and 1 s, in bursts that end mid-sample. The first stalls for a second."""
    for seconds in (3, 1):
        link, _ = listener.accept()
        with link:
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            starts.append(time.monotonic())
            data, sent = wire(np.arange(seconds * 1000)), 0
            while sent < len(data):
                time.sleep(0.04)
                elapsed = time.monotonic() - starts[-1]
                if not (seconds == 3 and 1 < elapsed < 2):
                    link.sendall(data[sent : (sent := int(elapsed * 1000) * 16 + 5)])


def test_late_recorder_stall_and_reconnection(reader):
    with socket.socket() as listener:
        listener.settimeout(60)
        listener.bind(("127.0.0.1", 0))
        source = reader(source="neuracle", names="Fz,Cz,Pz", neuracle={"port": listener.getsockname()[1]})
        source.hear("switch on the recorder's data service")
        listener.listen()
        starts = []
        server = threading.Thread(target=serve, args=(listener, starts))
        server.start()
        source.hear("closed the connection")
        first, events = list(source.signals), list(source.events)
        source.until(lambda: len(source.signals) > len(first))
        source.troubles.clear()
        source.hear("closed the connection")
        server.join()
    assert [info.names for info in source.infos] == [("Fz", "Cz", "Pz")] * 2
    assert breaks(first) == []
    indices = np.hstack([signal.microvolts[0] for signal in first]) - 1 / 16
    assert indices.tolist() == list(range(len(indices))) and len(indices) > 2000
    # Stamps of arrival would be up to a second later.
    np.testing.assert_allclose(times(first, 1000) - starts[0], indices / 1000, atol=0.15)
    assert [(event.label, round((event.onset - starts[0]) * 2)) for event in events[:4]] == [
        ("9", n) for n in range(4)
    ]
