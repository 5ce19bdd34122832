import signal
import time

import mne
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from bci_core.nodes import topics
from support.amplifiers import Outlet, breaks, marker_outlet, times, unique

NODE = "bci_acquisition.nodes.acquisition"


def test_lsl_from_waiting_through_a_stall_to_ctrl_c(graph):
    infos, signals, events = (graph.collect(t) for t in (topics.SIGNAL_INFO, topics.SIGNAL, topics.EVENT))
    statuses = {}
    graph.probe.create_subscription(
        DiagnosticArray, "diagnostics", lambda m: statuses.update({s.name: s for s in m.status}), 10
    )

    def says(name, words):
        return (status := statuses.get(f"acquisition: {name}")) and words in status.message

    name = unique("cap")
    node = graph.start(NODE, stream=name)
    graph.until(lambda: says("source", f'waiting for an LSL stream named "{name}"'))
    assert statuses["acquisition: source"].level == DiagnosticStatus.ERROR

    markers = marker_outlet(unique("cues"))
    cap = Outlet(name, ["ramp", "dead"], lambda indices: np.array([indices, 0 * indices]), rate=500)
    try:
        graph.until(lambda: says("channel dead", "flat") and says("channel ramp", "good") and infos)
        node.send_signal(signal.SIGSTOP)
        graph.wait(1)
        node.send_signal(signal.SIGCONT)
        resumed = time.time()
        graph.until(markers.have_consumers)
        markers.push_sample(["go"], cap.start)
        graph.until(lambda: events and signals[-1].stamp > resumed)
        node.send_signal(signal.SIGINT)
        assert node.wait(10) == 0
    finally:
        cap.close()

    assert (infos[0].names, infos[0].rate, infos[0].device) == (("ramp", "dead"), 500, name)
    assert breaks(signals) == []
    start = cap.start + time.time() - time.monotonic()
    taken = np.hstack([s.microvolts[0] for s in signals]).astype(float) / 500
    np.testing.assert_allclose(times(signals, 500) - start, taken, atol=0.02)
    assert (events[0].label, events[0].onset) == ("go", pytest.approx(start, abs=0.02, rel=0))
    log = node.log.read_text()
    assert log.count("waiting for an LSL stream") <= 3 and "flat: dead" in log and "Traceback" not in log


def test_file_waits_for_its_listener_plays_whole_and_ends(graph, tmp_path):
    raw = mne.io.RawArray(np.arange(100)[None] * 1e-6, mne.create_info(["Cz"], 200, "eeg"), verbose="error")
    raw.save(tmp_path / "short_raw.fif", verbose="error")
    node = graph.start(NODE, source="file", file=str(tmp_path / "short_raw.fif"))
    graph.until(lambda: "the file starts when" in node.log.read_text())
    signals = graph.collect(topics.SIGNAL)
    graph.until(lambda: node.poll() is not None and sum(s.samples for s in signals) == 100)
    assert (node.returncode, signals[0].index, breaks(signals)) == (0, 0, [])


def test_a_sources_refusal_is_one_line(graph):
    node = graph.start(NODE, source="neuracle")
    assert node.wait(60) == 2
    (line,) = node.log.read_text().splitlines()
    assert line.startswith("error: the neuracle source needs names")
