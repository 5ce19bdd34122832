import numpy as np
import pytest
from meegkit import trca as meegkit

from bci_acquisition.files import read_recording
from bci_decoding.decoders.ssvep.trca import Trca
from bci_decoding.evaluation.comparison import compare, entrants_of
from bci_decoding.evaluation.splits import splits_of
from bci_decoding.evaluation.statistics import mean_of


@pytest.mark.parametrize("ensemble", [False, True])
def test_trca_agrees_with_meegkit(ensemble, monkeypatch):
    random, labels = np.random.default_rng(0), np.tile(np.arange(6), 30)
    responses = random.normal(size=(6, 5, 1)) * random.normal(size=(6, 1, 100))
    trials = 0.15 * responses[labels] + random.normal(size=(180, 5, 100))
    trials -= trials.mean(axis=-1, keepdims=True)
    # Its filters look ahead, which ours cannot, so both are given the same samples.
    monkeypatch.setattr(meegkit, "bandpass", lambda samples, *_, **__: samples)
    theirs = meegkit.TRCA(250, [[None, None]], ensemble).fit(trials[:60].T.copy(), labels[:60])
    arrays = {"latency": np.array(0), "ensemble": np.array(ensemble), "levelled": np.array(False)}
    ours = Trca(arrays).fitted(trials[:60, None], labels[:60] + 1)
    filters = ours.arrays["filters"]
    lengths = np.linalg.norm(filters, axis=-1, keepdims=True)
    theirs.coef_ /= np.linalg.norm(theirs.coef_, axis=-1, keepdims=True)
    assert np.abs((filters / lengths * theirs.coef_).sum(axis=-1)) == pytest.approx(1, abs=1e-6)
    # An eigenvector's length is a convention, and weighs it in the ensemble.
    theirs.coef_ = theirs.coef_ * lengths
    predicted = ours.similarities(trials[60:, None]).argmax(axis=1)
    assert (predicted == theirs.predict(trials[60:].T.copy())).all()
    assert 0.3 < np.mean(predicted == labels[60:]) < 1


@pytest.mark.parametrize(("decoder", "least"), [("trca", 0.58), ("tdca", 0.70)])
def test_32_recorded_targets_each_run_left_out(data, decoder, least):
    """With nothing left to choose, which takes a twentieth of the time."""
    splits = splits_of([read_recording(path) for path in sorted(data.glob("ssvep-32/*.fif"))])
    options = {"bands": 3, "levelled": True} | ({"pooled": True} if decoder == "tdca" else {})
    compared = compare(splits, entrants_of(decoder, options), [1.06])
    assert len(splits) == 5 and mean_of(compared, decoder, 1.06, "accuracy") >= least
