import subprocess
import sys

import numpy as np
import pytest

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_decoding.decoders.ssvep.paced import learn_thresholds, threshold_logits
from bci_decoding.model import load_model, save_model
from bci_decoding.online.stream import decode
from bci_decoding.training.trainer import train
from bci_decoding.training.untrained import untrained_model
from support.signals import flicker, scores
from support.speller import speller

DECODES = """
import sys
from pathlib import Path
from bci_decoding.model import load_model
load_model(Path(sys.argv[1]))
sys.exit(bool({"torch", "sklearn"} & set(sys.modules)))
"""


@pytest.mark.parametrize("name", ["cca", "fbcca", "it-cca", "svm", "psd-svm", "cca-svm", "cnn-cca"])
def test_each_decoder_learns_and_is_stored(name, tmp_path):
    options = {"window_s": 1.5}
    if name == "cnn-cca":
        pytest.importorskip("torch")
        options["steps"] = 200
    save_model(train([flicker(0), flicker(1)], name, options=options), tmp_path / "model")
    found = scores(load_model(tmp_path / "model"), flicker(2), skip_s=2)
    # Raw samples take far more trials than these.
    assert found.wrong == 0 and (
        found.trial >= 0.5 if name == "svm" else min(found.trial, found.right) >= 0.8
    )
    if name in ("cca-svm", "cnn-cca"):
        assert subprocess.run([sys.executable, "-c", DECODES, tmp_path / "model"]).returncode == 0


def test_each_target_gets_its_own_threshold():
    correlations = np.array([[0.5, 0.1], [0.7, 0.1], [0.1, 0.2], [0.1, 0.3]])
    labels = np.array([0, 1, 0, 2])
    arrays = learn_thresholds(correlations, labels)
    assert arrays["thresholds"] == pytest.approx([0.6, 0.25])
    assert (threshold_logits(correlations, arrays).argmax(axis=1) == labels).all()


def test_a_model_from_the_frequencies_alone(tmp_path):
    recording = flicker(hertz={"left": 10, "right": 13})
    save_model(untrained_model(recording.info, {"left": 10, "right": 13}), tmp_path / "model")
    found = scores(load_model(tmp_path / "model"), recording, skip_s=2.5)
    assert found.trial >= 0.8 and (found.right, found.false_commands) == (1, 0)


def test_untrained_cca_finds_the_muse_trials(data, warned):
    recording = read_recording(data / "formats/muse/ssvep.csv", ReadOptions(rename="1=30Hz,2=20Hz"))
    model = train([recording], "cca")
    assert "untrained" in warned() and len(model.channels) == 5
    intents = [intent for intent in decode(model, recording) if intent.probabilities]
    whole = [event for event in recording.events if event.onset + 3 <= intents[-1].stamp]
    found = [min(intents, key=lambda i: abs(i.stamp - e.onset - 3)).label == e.label for e in whole]
    assert len(found) >= 32 and np.mean(found) >= 0.9


def test_targets_of_one_frequency_need_an_onset():
    with pytest.raises(BciError, match=r"share a frequency.*use trca"):
        train([speller(rest=True)], "cca")
