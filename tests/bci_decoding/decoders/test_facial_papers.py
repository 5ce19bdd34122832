"""What `sfe`, `fe-bci` and `fci` promise alike, and their accuracy on recorded signals."""

import subprocess
import sys
from dataclasses import replace

import pytest

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_core.nodes import topics
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.model import save_model
from bci_decoding.online.stream import decode
from bci_decoding.training.adaptation import update
from bci_decoding.training.trainer import train
from support.signals import gestures

OPTIONS = {"sfe": {"steps": 10}, "fe-bci": {"muscle": "drop"}, "fci": {}}
LIVE = gestures(1, ["bite"], rounds=1, channels=2, rate=128)


@pytest.fixture(scope="module", params=OPTIONS)
def stored(request, tmp_path_factory):
    """On the least that could be asked: one gesture, two trials, two channels, 128 Hz."""
    if request.param == "sfe":
        pytest.importorskip("torch")
    calibration = gestures(0, ["bite"], rounds=2, channels=2, rate=128)
    model = train([calibration], request.param, options=OPTIONS[request.param])
    path = tmp_path_factory.mktemp("model") / "model.bci"
    save_model(model, path)
    return model, path


def test_the_node_decides_from_the_file_as_the_trained_model_decodes(stored, graph):
    model, path = stored
    graph.start("bci_decoding.nodes.decoder", model=str(path))
    live, send = graph.collect(topics.INTENT), graph.sender(topics.SIGNAL)
    graph.sender(topics.SIGNAL_INFO)(LIVE.info)
    graph.until(lambda: graph.probe.count_publishers(topics.INTENT.name), "the decoder's publisher")
    graph.wait(0.5)
    for signal in LIVE.chunks(7):
        send(signal)
    expected = [replace(intent, stamp=0) for intent in decode(model, LIVE)]
    graph.until(lambda: len(live) >= len(expected), "every intent")
    assert [replace(intent, stamp=0) for intent in live] == expected
    assert len(live) >= 10 * LIVE.samples / 128


def test_running_needs_neither_torch_nor_scikit_learn(stored):
    script = (
        "import sys, pathlib, bci_decoding.model as model; model.load_model(pathlib.Path(sys.argv[1]));"
        "print(*{'torch', 'onnx', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, stored[1]]).split() == []


def test_updating_is_refused_in_words(stored):
    with pytest.raises(BciError, match="train anew"):
        update(stored[0], [LIVE])


@pytest.mark.parametrize("decoder", OPTIONS)
@pytest.mark.parametrize(
    ("band", "complaint"), [("30", "LOW,HIGH"), ("70,90", "no band from 70 to 90 Hz at 128")]
)
def test_a_band_that_cannot_be_is_refused(decoder, band, complaint):
    with pytest.raises(BciError, match=complaint):
        train([gestures(rate=128)], decoder, options={"band_hz": band})


def trial_accuracy(decoder, training, test, options=None):
    recordings = [read_recording(path, ReadOptions()) for path in (*training, test)]
    return evaluate(recordings[:-1], decoder, recordings[-1:], options=options).summary().trial


def test_sfe_on_recorded_facial_eeg(data):
    pytest.importorskip("torch")
    assert trial_accuracy("sfe", [data / "face-eeg/train_raw.fif"], data / "face-eeg/test_raw.fif") >= 0.90


def test_fci_on_recorded_limb_emg(data):
    people = [[data / f"limb-emg/{p}/session{n}_raw.fif" for n in (1, 2, 3)] for p in ("p1", "p2")]
    assert sum(trial_accuracy("fci", own[:2], own[2], {"compare": False}) for own in people) / 2 >= 0.85
