import numpy as np
import pytest
from scipy.signal import lfilter

from bci_core.errors import BciError
from bci_decoding.decoders.fci import FCI, FciOptions, comparison
from bci_decoding.decoders.fci.boosting import boosted_logits, gradient_boosting, tree_arrays
from bci_decoding.decoders.fci.features import FEATURES, emg_features, feature_columns
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.evaluation.report import report_html
from bci_decoding.evaluation.text import as_text, comparison_rows
from support.signals import gestures


def test_features_follow_the_papers_equations():
    found = emg_features(np.array([[[1.0, -3, 2, 0, 4, 2]]]), list(FEATURES))[0]
    expected = {
        "MAV": 2,
        "RMS": (34 / 6) ** 0.5,
        "MC": 1 / 6,
        "MAC": 17 / 6,
        "MAX": 4,
        "ZC": 2,
        "VAR": 28 / 5,
    }
    assert dict(zip(FEATURES, found[:7], strict=False)) == pytest.approx(expected)


def test_autoregression_finds_the_coefficients_and_bears_a_flat_channel():
    process = lfilter([1], [1, -0.5, 0.3, -0.2], np.random.default_rng(0).normal(size=20_000))
    found = emg_features(np.array([[process, 0 * process]]), list(FEATURES))[0, feature_columns(2)["ARC"]]
    assert found == pytest.approx([0.5, -0.3, 0.2, 0, 0, 0], abs=0.02)


@pytest.mark.parametrize("labels", [2, 3])
def test_stored_trees_answer_as_scikit_learn_does(labels):
    seen, unseen = np.random.default_rng(0).normal(size=(2, 150, 5))
    classifier = gradient_boosting().fit(seen, seen[:, :labels].argmax(axis=1))
    logits = boosted_logits(tree_arrays(classifier), unseen)
    np.testing.assert_allclose(logits.squeeze(), classifier.decision_function(unseen), atol=1e-9)


@pytest.mark.parametrize("name", ["roots", "children", "columns"])
@pytest.mark.parametrize("shift", [-1, 10**6])
def test_trees_that_point_outside_their_arrays_are_refused(name, shift):
    seen = np.random.default_rng(0).normal(size=(20, 3))
    arrays = tree_arrays(gradient_boosting().set_params(n_estimators=2).fit(seen, seen[:, 0] > 0))
    with pytest.raises(ValueError, match="its trees"):
        boosted_logits(arrays | {name: 0 * arrays[name] + shift}, seen)


def test_features_are_chosen_by_name():
    assert FciOptions.parse({"features": "zc, arc"}, "options").features == ("ZC", "ARC")
    assert FciOptions.parse({"features": "all"}, "options").features == tuple(FEATURES)
    with pytest.raises(BciError, match="choose from MAV"):
        FciOptions.parse({"features": "WL"}, "options")


def test_evaluate_compares_twelve_classifiers_on_ten_feature_sets():
    training, test = (gestures(seed, ["bite"], rounds=4, channels=2) for seed in (0, 1))
    found = evaluate([training], "fci", [test], skip_s=0.5)
    table = found.as_json()["comparison"]
    assert len(table) == 12
    for accuracies in table.values():
        assert list(accuracies) == [*FEATURES, "all", "elected"]
        assert accuracies["elected"] > 0.9 > accuracies["ZC"]
    steps = found.as_json()["elimination"]
    left = [names.split(",") for names in steps]
    assert [len(names) for names in left] == [8, 7, 6, 5, 4, 3, 2, 1] and not {"ZC", "MC"} & set(left[3])
    assert all(step["accuracy"] > 0.9 and step["ms"] > 0 for step in steps.values())
    assert "LGBM" in as_text(comparison_rows(found))
    assert "LGBM" in report_html([found])


def test_the_comparison_cross_validates_without_test_recordings(monkeypatch):
    quick = {"LDA": comparison.classifiers()["LDA"]}
    monkeypatch.setattr(comparison, "classifiers", lambda: quick)
    table = FCI.compare([gestures(0, ["bite"], 3, 2)], [], False, 0.5, FciOptions()).table
    assert table["LDA"]["elected"] > 0.9 > table["LDA"]["ZC"]
    assert not FCI.compare([gestures()], [], False, 0.5, FciOptions(compare=False)).table
