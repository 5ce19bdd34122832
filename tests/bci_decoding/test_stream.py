from dataclasses import replace
from itertools import cycle, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import Signal
from bci_core.nodes import topics
from bci_decoding.online import scorer, stream
from bci_decoding.online.stream import StreamDecoder, decode, scored_windows
from support.signals import gestures

LIVE = gestures(seed=1, rounds=1)


def changed(change, recording=LIVE):
    microvolts = recording.microvolts.copy()
    change(microvolts)
    return replace(recording, microvolts=microvolts)


def spoil(microvolts):
    microvolts[1, 300:340], microvolts[4, 330:333], microvolts[2, 1500] = np.nan, np.inf, 3e38


def unstamped(intents):
    return [replace(intent, stamp=0) for intent in intents]


@settings(max_examples=12)
@given(st.lists(st.integers(1, 20) | st.integers(1, 900), min_size=1, max_size=6))
def test_intents_are_equal_for_any_chunks(model, sizes):
    recording = changed(spoil)
    decoder, intents, start = StreamDecoder(model, recording.info), [], 0
    for size in cycle(sizes):
        intents += decoder.push(Signal(start / 250, start, recording.microvolts[:, start : start + size]))
        if (start := start + size) >= recording.samples:
            break
    assert any(intent.accepted for intent in intents)
    assert unstamped(intents) == unstamped(decode(model, recording))
    assert [intent.stamp for intent in intents] == pytest.approx([intent.index / 250 for intent in intents])


def test_an_intent_comes_every_hop_through_gaps_and_bad_samples(model):
    intents = list(decode(model, replace(changed(spoil), seams=(1000,))))
    assert {later.index - earlier.index for earlier, later in pairwise(intents)} == {model.preprocessor.hop}
    unwhole = [intent for intent in intents if not intent.probabilities]
    assert not any(intent.accepted for intent in unwhole)
    assert (stream.NOT_NUMBERS, ("C2",)) in {(intent.reason, intent.suspect_channels) for intent in unwhole}
    after_seam = [intent for intent in intents if 1000 < intent.index < 1000 + model.preprocessor.window]
    assert {intent.reason for intent in after_seam} == {stream.FILLING}
    assert {intent.label for intent in intents if intent.accepted} == {"bite", "frown", "smile"}


def test_nothing_crosses_a_seam(model):
    def shout(microvolts):
        microvolts[:, :1000] *= 100

    first, second = (decode(model, replace(r, seams=(1000,))) for r in (LIVE, changed(shout)))
    assert [i for i in first if i.index > 1000] == [i for i in second if i.index > 1000]


def test_a_late_joiner_gets_the_same_windows(model):
    late = StreamDecoder(model, LIVE.info).push(Signal(0, 101, LIVE.microvolts[:, 101:]))
    early, late = (
        [(i.index, i.accepted) for i in intents if i.index > 400] for intents in (decode(model, LIVE), late)
    )
    assert early == late


def test_evaluation_decides_as_the_live_path_does(model):
    recording = replace(changed(spoil), seams=(700,))
    decisions = scored_windows(model, recording).decide(model.validity)
    rows = [(i.label, i.accepted) for i in decode(model, recording) if i.probabilities]
    assert rows == list(zip(decisions.labels, decisions.accepted, strict=True))


def test_channels_are_matched_by_name(model):
    info = replace(LIVE.info, names=("spare", *(name.lower() for name in LIVE.info.names[::-1])))
    microvolts = np.vstack([np.full(LIVE.samples, np.nan, np.float32), LIVE.microvolts[::-1]])
    assert list(decode(model, replace(LIVE, info=info, microvolts=microvolts))) == list(decode(model, LIVE))


@pytest.mark.parametrize(
    ("change", "says"), [({"rate": 256.0}, "250 Hz.*256 Hz"), ({"names": ("C1",)}, "C2, C3")]
)
def test_another_signal_is_refused(model, change, says):
    with pytest.raises(BciError, match=says):
        StreamDecoder(model, replace(LIVE.info, **change))


@pytest.mark.parametrize(("gain", "reason"), [(0, scorer.FLAT), (10, scorer.LOOSE)])
def test_without_the_network_a_bad_electrode_is_named_and_gives_no_command(tangent_model, gain, reason):
    def scale(microvolts):
        microvolts[3] *= gain

    intents = [intent for intent in decode(tangent_model, changed(scale)) if intent.probabilities]
    assert not any(intent.accepted for intent in intents)
    assert np.mean([(i.reason, i.suspect_channels) == (reason, ("C4",)) for i in intents]) > 0.8


def test_an_untrained_gesture_gives_no_command(model):
    intents = list(decode(model, gestures(seed=2, labels=("talk", "yawn", "chew"), rounds=2)))
    assert not any(intent.accepted for intent in intents)
    assert scorer.UNFAMILIAR in {intent.reason for intent in intents}


def test_the_node_decides_as_decode_does_though_its_info_is_late_and_changes(graph, model, model_file):
    node = graph.start("bci_decoding.nodes.decoder", model=str(model_file))
    intents = graph.collect(topics.INTENT)
    send, describe = graph.sender(topics.SIGNAL), graph.sender(topics.SIGNAL_INFO)
    graph.until(lambda: graph.probe.count_publishers(topics.INTENT.name), "the decoder's publisher")
    graph.wait(0.5)
    fewer = replace(LIVE, microvolts=LIVE.microvolts[:, :2000])
    more = replace(
        fewer,
        info=replace(LIVE.info, names=("spare", *LIVE.info.names), kinds=("eeg",) * 7),
        microvolts=fewer.microvolts[[0, *range(6)]],
    )
    expected = unstamped(decode(model, fewer))
    for recording, size in ((fewer, 7), (more, 111)):
        for signal in recording.chunks(size):
            send(signal)
        graph.wait(0.2)
        describe(recording.info)
        graph.until(lambda: len(intents) >= len(expected), "every intent")
        assert unstamped(intents) == expected
        intents.clear()
    describe(replace(LIVE.info, rate=2 * LIVE.info.rate))
    graph.until(lambda: node.poll() is not None, "the refusal of another rate")
    assert "error: model was trained at" in node.log.read_text() and "Traceback" not in node.log.read_text()
