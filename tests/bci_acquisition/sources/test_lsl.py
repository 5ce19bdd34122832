import time

import numpy as np
import pylsl
import pytest

from bci_acquisition.sources.lsl_streams import Stream, channels_of
from bci_core.errors import BciError
from support.amplifiers import breaks, marker_outlet, times, unique

X24 = "Fp1 F7 F8 T4 T6 T5 T3 Fp2 O1 P3 Pz F3 Fz F4 C4 P4 POz C3 Cz O2"
X24_ALL = f"Epoch Offset Hour Min Sec MilliSec {X24} EKG AUX1 AUX2 AUX3"


def rows(count):
    return lambda indices: np.arange(count)[:, None] + 0.0 * indices


def test_late_stream_loss_backlog_and_return(outlet, reader):
    kind, name = unique("type"), unique("cap")
    source = reader(stream_type=kind)
    assert "in sight" in source.hear(f"waiting for an LSL stream of type {kind}")

    cap = outlet(name, ["F7", "F8"], type=kind)
    source.take(50)
    cap.dropped = range(cap.sent + 100, cap.sent + 103)
    source.until(lambda: source.signals[-1].microvolts[0, -1] > cap.dropped.stop + 50)
    cap.paused = True
    source.hear("sends nothing")
    cap.paused = False
    source.take(300)
    assert breaks(source.signals) == [3]
    np.testing.assert_allclose(
        times(source.signals, 250), cap.start + source.microvolts[0] / np.float64(250), atol=0.005, rtol=0
    )

    cap.close()
    outlet(unique("other person"), ["O1"], type=kind)
    source.hear(f'waiting for an LSL stream named "{name}"')
    outlet(name, ["F8", "F7", "Cz"], type=kind)
    source.until(lambda: len(source.signals[-1].microvolts) == 3)
    assert [info.names for info in source.infos] == [("F7", "F8"), ("F8", "F7", "Cz")]


def test_two_matching_streams_are_listed_and_refused(outlet, reader):
    first, second = outlet(unique("left"), ["a"]), outlet(unique("right"), ["b"], type="emg")
    source = reader()
    text = source.hear("refusing 2 LSL streams of type EEG or EMG")
    assert first.name in text and second.name in text
    assert not source.infos
    assert reader(stream=second.name).take(1).infos[0].kinds == ("emg",)


def test_a_twin_that_appears_later_is_never_taken_for_the_stream(outlet, reader):
    cap = outlet(unique("cap"), ["mine"])
    source = reader(stream=cap.name).take(1)
    outlet(cap.name, ["theirs"])
    source.hear("ignoring a second stream")
    cap.close()
    source.hear("waiting for")
    assert len(source.infos) == 1


def test_eeg_emg_and_markers_share_one_clock(outlet, reader):
    start = pylsl.local_clock()
    cap = outlet(unique("cap"), ["Cz"], lambda i: i[None] / 256e6, rate=256, units="volts", start=start)
    outlet(unique("band"), ["jaw"], lambda i: i[None] / 1e6, rate=1000, type="EMG", units="mV", start=start)
    words, codes = marker_outlet(unique("words")), marker_outlet(unique("codes"), format="int32")
    source = reader(stream=cap.name, extra_streams="EMG")
    source.until(lambda: source.signals and words.have_consumers() and codes.have_consumers())
    ahead = pylsl.local_clock() + 0.3
    words.push_sample(["côté"], ahead)
    codes.push_sample([7], ahead + 0.1)
    source.until(lambda: len(source.events) == 2 and source.signals[-1].stamp > ahead)

    assert (source.infos[0].names, source.infos[0].kinds) == (("Cz", "jaw"), ("eeg", "emg"))
    assert breaks(source.signals) == []
    # Each value is the time since the start.
    np.testing.assert_allclose(source.microvolts, [times(source.signals, 1000) - start] * 2, atol=0.002)
    onsets = {event.label: event.onset for event in source.events}
    assert onsets == pytest.approx({"côté": ahead, "7": ahead + 0.1}, abs=0.002, rel=0)


@pytest.mark.parametrize(
    ("name", "labels", "first"), [("BAlert", X24_ALL.split(), 6), ("BAlert X24", [""] * 24, 0)]
)
def test_b_alert(outlet, reader, name, labels, first):
    outlet(name, labels, rows(len(labels)), rate=256, units=None)
    source = reader(stream=name).take(1)
    assert source.infos[0].names == tuple(X24.split())
    assert source.microvolts[:, 0].tolist() == list(range(first, first + 20))


def test_actichamp_with_emg_on_an_auxiliary_input(outlet, reader):
    def values(indices):
        return np.array([*rows(4)(indices), np.where(indices % 100 == 0, 5, -1), indices])

    labels = ["Fp1", "Fz", "AUX_1", "AUX_2", "Markers", "SampleCounter"]
    outlet("actiCHamp-1", labels, values, rate=500, types=["EEG", "EEG", "AUX", "AUX", "Marker", "Counter"])
    twin = marker_outlet("actiCHampMarkers-1")
    source = reader(stream="actiCHamp-1", emg="AUX_2")
    source.take(400)
    twin.push_sample(["again"])
    source.take(200)
    assert (source.infos[0].names, source.infos[0].kinds) == (("Fp1", "Fz", "AUX_2"), ("eeg", "eeg", "emg"))
    assert source.microvolts[:, 0].tolist() == [0, 1, 3]
    assert {event.label for event in source.events} == {"5"}
    np.testing.assert_allclose(np.diff([event.onset for event in source.events]), 0.2, atol=0.002)


def test_stream_without_labels_takes_the_users_names(outlet, reader):
    cap = outlet(unique("bare"), ["", ""], units=None)
    assert reader(stream=cap.name, names="C3,C4").take(1).infos[0].names == ("C3", "C4")
    with pytest.raises(BciError, match=r"names lists 1 channels, but .* sends 2"):
        reader(stream=cap.name, names="C3").take(1)


def test_marker_stream_is_not_a_signal(reader):
    markers = marker_outlet(unique("words"))
    assert reader(stream=markers.get_info().name()).hear("is not a signal")


def test_lsl_runs_on_the_steady_clock():
    assert time.monotonic() - 1e-6 <= pylsl.local_clock() <= time.monotonic() + 1e-6


def test_the_columns_of_a_marker_are_joined_as_in_xdf(outlet, reader):
    cap, name = outlet(unique("cap"), ["Cz"]), unique("pairs")
    pairs = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Markers", 2, 0, "string", name))
    source = reader(stream=cap.name, markers=name)
    source.until(lambda: source.signals and pairs.have_consumers())
    pairs.push_sample(["cue", "left"])
    source.until(lambda: source.events)
    assert source.events[0].label == "cue/left"


def test_an_unnamed_counter_is_told_by_its_values_and_no_sample_is_lost(outlet, reader):
    cap = outlet(unique("bare"), ["", ""], lambda indices: np.array([20 * np.sin(indices), indices]))
    source = reader(stream=cap.name).take(150)
    assert (source.infos[0].names, breaks(source.signals)) == (("ch1",), [])


def test_too_few_labels_are_kept_in_order(caplog):
    info = pylsl.StreamInfo("amp", "EEG", 3, 250)
    described = info.desc().append_child("channels")
    for label in ("C3", "C4"):
        described.append_child("channel").append_child_value("label", label)
    assert [channel.name for channel in channels_of(Stream(info), info)] == ["C3", "C4", ""]
    assert "describes 2 channels" in caplog.text
