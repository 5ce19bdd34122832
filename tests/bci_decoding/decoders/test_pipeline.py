"""A user's own estimator as the decoder, and its file, which must stay data."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mne.decoding import CSP, Scaler, Vectorizer
from pyriemann.classification import MDM, FgMDM, TSClassifier
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin, is_classifier
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

import bci_decoding as bci
from bci_core.nodes import topics
from bci_decoding.decoders.pipeline.classifier import PipelineClassifier
from bci_decoding.decoders.pipeline.storage import pack, unpack
from bci_decoding.decoders.pipeline.trusted import ESTIMATORS, TRUSTED, resolve
from bci_decoding.online.stream import decode
from support.models import FOLDER, altered, npy
from support.signals import gestures

EARLIER, LATER = gestures(labels=("up", "down"), rounds=4), gestures(1, ("up", "down"), rounds=2)
QUICK = {"window_s": 0.3, "band_hz": (20, 100), "examples": 100}
SAMPLE = FOLDER / "pipeline-1.bci"


def tangent(last):
    return make_pipeline(Covariances(), TangentSpace(), last)


def log_power():
    power = FunctionTransformer(np.var, kw_args={"axis": -1})
    return make_pipeline(power, FunctionTransformer(np.log), StandardScaler(), LogisticRegression())


class Power(TransformerMixin, BaseEstimator):
    def fit(self, x, y):
        self.usual_ = x.var(axis=(0, 2))
        return self

    def transform(self, x):
        return np.log(x.var(axis=2) / self.usual_)


@pytest.mark.parametrize(
    "pipeline",
    [
        tangent(LogisticRegression()),
        tangent(SVC()),
        make_pipeline(CSP(), LinearDiscriminantAnalysis()),
        log_power(),
        GridSearchCV(log_power(), {"logisticregression__C": [1, 10]}, cv=2),
    ],
    ids=["tangent", "margins", "csp", "functions", "search"],
)
def test_a_pipeline_gives_commands_from_its_file(pipeline, tmp_path, capsys):
    bci.train([EARLIER], pipeline, **QUICK).save(tmp_path / "model")
    found = bci.evaluate(model=tmp_path / "model", test=LATER, skip_s=0.6).summary()
    assert (found.right, found.wrong, found.false_commands) == (1, 0, 0)
    assert not capsys.readouterr().out and not hasattr(pipeline, "classes_")


def fitted(estimator):
    labels = np.arange(60) % 3
    windows = np.random.default_rng(0).normal(0, 10, (60, 1, 4, 32)) * (1 + labels)[:, None, None, None]
    unfitted = PipelineClassifier({"shape": np.array([1, 4, 32]), "examples": np.array(50)}, estimator)
    return unfitted.fitted(unfitted.features(windows), labels), windows


def test_every_trusted_classifier_is_stored_whole():
    """Fitting compares the stored copy's answers with the original's."""
    kinds = [resolve({"name": name}) for name in TRUSTED]
    plain = [
        k for k in kinds if isinstance(k, type) and k.__module__.startswith("sklearn") and hasattr(k, "score")
    ]
    skipped = ("Pipeline", "OneVsRestClassifier")
    lasts = [kind() for kind in plain if kind.__name__ not in skipped and is_classifier(kind())]
    for last in lasts:
        last.set_params(**({"n_estimators": 3} if hasattr(last, "n_estimators") else {}))
    riemannian = [make_pipeline(Covariances(), last) for last in (MDM(), FgMDM(), TSClassifier())]
    others = [
        make_pipeline(XdawnCovariances(1), MDM()),
        make_pipeline(Scaler(scalings="mean"), Vectorizer(), LogisticRegression()),
    ]
    assert len(lasts) > 15
    for estimator in (*map(tangent, lasts), *riemannian, *others):
        classifier, windows = fitted(estimator)
        loaded = PipelineClassifier(classifier.arrays)
        loaded.check((1, 4, 32))
        assert np.isfinite(loaded.scores(loaded.features(windows)).outlier_score).all(), estimator


@pytest.mark.parametrize(
    ("step", "says"),
    [
        (FunctionTransformer(lambda x: x), "holds a lambda"),
        (FunctionTransformer(np.load), "load"),
        (Power(), "Power"),
    ],
)
def test_what_cannot_be_stored_is_refused_before_any_file_is_read(step, says):
    with pytest.raises(bci.BciError, match=f"{says}, which cannot be stored.*bci.estimators"):
        bci.train("missing.fif", make_pipeline(step, LogisticRegression()))


def test_a_pipeline_that_does_not_take_windows_is_told_so():
    with pytest.raises(bci.BciError, match=r"fails on windows of .*dim 3"):
        bci.train(EARLIER, LogisticRegression(), **QUICK)


def test_an_installed_package_can_vouch_for_its_class(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "power_lab", sys.modules[__name__])
        patch.setitem(ESTIMATORS._offers, "power", {"power_lab:Power": "power-lab"})
        bci.train(EARLIER, make_pipeline(Power(), LogisticRegression()), **QUICK).save(tmp_path / "model")
        assert bci.evaluate(model=tmp_path / "model", test=LATER).summary().right == 1
    with pytest.raises(bci.BciError, match='model needs the estimator "power" of the package power-lab'):
        bci.load_model(tmp_path / "model")


def with_structure(tmp_path, change):
    text = change(bci.load_model(SAMPLE).arrays["structure"].tobytes().decode())
    member = npy(np.frombuffer(text.encode(), np.uint8))
    return altered(SAMPLE, tmp_path / "model", {"method/structure.npy": member})


@pytest.mark.parametrize(
    "node",
    [{"callable": {"name": "tabnanny.check"}}, {"object": [{"name": "tabnanny.Whitespace"}, {"dict": []}]}],
)
def test_a_file_imports_nothing_that_is_not_trusted(tmp_path, node):
    with pytest.raises(bci.BciError, match="does not trust"):
        bci.load_model(with_structure(tmp_path, lambda text: json.dumps(node)))
    assert "tabnanny" not in sys.modules


def test_other_answers_than_at_training_are_refused(tmp_path):
    with pytest.raises(bci.BciError, match="no longer answers as it did"):
        bci.load_model(with_structure(tmp_path, lambda text: text.replace('"riemann"', '"euclid"')))


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["", "0", "9", "-", '"', "[", "}", "null,"]))
def test_a_damaged_structure_is_refused_or_harmless(tmp_path_factory, place, new):
    def change(text):
        return text[: place % len(text)] + new + text[place % len(text) + 1 :]

    try:
        model = bci.load_model(with_structure(tmp_path_factory.getbasetemp(), change))
    except bci.BciError as error:
        assert str(error).isprintable()
    else:
        assert model.decoder == "pipeline"


def test_a_tree_that_leads_outside_itself_is_refused():
    forest = RandomForestClassifier(1, random_state=0).fit(np.arange(20.0)[:, None], np.arange(20) // 10)
    assert unpack(pack(forest)).predict([[0], [19]]).tolist() == [0, 1]
    forest.estimators_[0].tree_.children_left[0] = 0
    with pytest.raises(ValueError, match="leads outside"):
        unpack(pack(forest))


def test_a_flat_channel_makes_it_abstain_and_not_fail():
    microvolts = LATER.microvolts.copy()
    microvolts[2] = 0
    model = bci.train(EARLIER, tangent(LogisticRegression()), **QUICK)
    rows = model.decode(replace(LATER, microvolts=microvolts), reasons=True)
    assert not rows["accepted"].any() and set(rows["reason"]) == {"flat channel"}


def test_the_node_runs_a_pipeline_as_decode_does(graph, tmp_path):
    model = bci.train(EARLIER, make_pipeline(CSP(), LinearDiscriminantAnalysis()), **QUICK)
    model.save(tmp_path / "model")
    graph.start("bci_decoding.nodes.decoder", model=str(tmp_path / "model"))
    intents = graph.collect(topics.INTENT)
    send, describe = graph.sender(topics.SIGNAL), graph.sender(topics.SIGNAL_INFO)
    graph.until(lambda: graph.probe.count_publishers(topics.INTENT.name), "the decoder's publisher")
    graph.wait(0.5)
    live = replace(LATER, microvolts=LATER.microvolts[:, :1000])
    expected = [(i.index, i.label, i.accepted) for i in decode(model, live)]
    describe(live.info)
    for signal in live.chunks(50):
        send(signal)
    graph.until(lambda: len(intents) >= len(expected), "every intent")
    assert [(i.index, i.label, i.accepted) for i in intents] == expected and any(i.accepted for i in intents)
