from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_core.messages import REST
from bci_core.nodes import topics
from bci_decoding.model import load_model
from bci_decoding.online.stream import StreamDecoder, decode
from bci_decoding.online.strength import StrengthMeter, faint_gestures
from support.signals import GESTURES, gestures

LIVE = gestures(seed=1, rounds=1)
STORED = Path(__file__).parent / "models"


def strengths(model, recording=LIVE, chunk=500):
    decoder, meter = StreamDecoder(model, recording.info), StrengthMeter(model, recording.info)
    return [one for signal in recording.chunks(chunk) for one in meter.push(signal, decoder.push(signal))]


def medians(found):
    return np.array([np.median([one.value for one in found if one.label == label]) for label in GESTURES])


def unstamped(found):
    return [(one.label, one.value) for one in found]


def test_it_is_one_as_in_calibration_and_in_proportion_to_the_gestures_amplitude(model):
    usual = medians(strengths(model))
    assert usual == pytest.approx(1, abs=0.3) and faint_gestures(model) == []
    for gain in (0.6, 0.8, 1.4):
        assert medians(strengths(model, gestures(seed=1, rounds=1, effort=gain))) == pytest.approx(
            gain * usual, rel=0.1
        )


def test_it_is_causal_the_same_for_any_chunks_and_zero_unless_a_gesture_is_accepted(model):
    microvolts = LIVE.microvolts.copy()
    microvolts[1, 700:705] = np.nan
    broken = replace(LIVE, microvolts=microvolts, seams=(1600,))
    whole = unstamped(strengths(model, broken))
    assert unstamped(strengths(model, broken, 1)) == unstamped(strengths(model, broken, 37)) == whole
    early = unstamped(strengths(model, replace(broken, microvolts=microvolts[:, :1700])))
    assert early == whole[: len(early)]
    accepted = [(i.label if i.accepted else REST, i.accepted) for i in decode(model, broken)]
    assert [(label, value > 0) for label, value in whole] == accepted


def test_an_electrode_that_is_left_out_adds_no_strength(model):
    microvolts = LIVE.microvolts.copy()
    microvolts[2] += np.random.default_rng(0).normal(0, 400, LIVE.samples)
    noisy = [one.value for one in strengths(model, replace(LIVE, microvolts=microvolts))]
    assert 0.5 < max(noisy) < 1.2 * max(one.value for one in strengths(model))


def test_a_gesture_that_was_no_louder_than_rest_has_no_strength(model):
    examples, cued = model.arrays["examples"].copy(), model.arrays["cued"]
    examples[cued == 1] = examples[cued == 0][: np.count_nonzero(cued == 1)]
    faint = replace(model, arrays=model.arrays | {"examples": examples})
    assert faint_gestures(faint) == ["bite"]
    assert (medians(strengths(faint)) > 0).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("name", "reason"),
    [("face-1", "train again"), ("trca-1", "train again"), ("emg-events-2", "brief events")],
)
def test_a_model_that_cannot_tell_it_is_refused(name, reason):
    with pytest.raises(BciError, match=reason):
        faint_gestures(load_model(STORED / f"{name}.bci"))


def test_the_node_publishes_the_same(graph, model, model_file):
    graph.start("bci_decoding.nodes.decoder", model=str(model_file), strength=True)
    live, send = graph.collect(topics.STRENGTH), graph.sender(topics.SIGNAL)
    graph.sender(topics.SIGNAL_INFO)(LIVE.info)
    graph.until(lambda: graph.probe.count_publishers(topics.STRENGTH.name), "the decoder's publisher")
    graph.wait(0.5)
    short = replace(LIVE, microvolts=LIVE.microvolts[:, :1000])
    for signal in short.chunks(100):
        send(signal)
    expected = unstamped(strengths(model, short))
    graph.until(lambda: len(live) >= len(expected), "every strength")
    assert unstamped(live) == expected and any(one.value for one in live)
