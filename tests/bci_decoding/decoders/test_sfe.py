from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

from bci_core.errors import BciError
from bci_core.networks.runner import Network, stored_weights
from bci_decoding.decoders.sfe import switch
from bci_decoding.decoders.sfe.inference import CompiledNet, whitened_network
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.online.scorer import UNFAMILIAR
from bci_decoding.online.stream import decode
from bci_decoding.training.trainer import train
from support.signals import gestures

torch = pytest.importorskip("torch")
net = pytest.importorskip("bci_decoding.decoders.sfe.net")
fitting = pytest.importorskip("bci_core.networks.fitting")

LIVE = gestures(seed=1, rounds=1)


@pytest.fixture(scope="module")
def sfe():
    return train([gestures(rounds=2)], "sfe", options={"steps": 60, "switch": "frown"})


def accepted(model, recording=LIVE):
    return {intent.label for intent in decode(model, recording) if intent.accepted}


@pytest.mark.parametrize("samples", [25, 100])
def test_the_network_is_that_of_table_3_and_onnx_answers_as_torch_does(samples):
    module, windows = net.SfeNet(30, 9).eval(), np.random.default_rng(0).normal(size=(5, 30, samples))
    layers = [(30 * 3, 64), (64 * 3, 128), (128, 3 * 128), (128, 3 * 128), (128, 64), (64, 32), (32, 9)]
    assert sum(p.numel() for p in module.parameters()) == sum((ins + 1) * outs for ins, outs in layers)
    expected = module(torch.tensor(windows).float()).detach().numpy()
    np.testing.assert_allclose(
        Network(fitting.export_network(module, [windows]))(windows), expected, atol=1e-5
    )


@pytest.mark.parametrize(("channels", "samples"), [(30, 25), (1, 12), (6, 100)])
def test_the_compiled_network_answers_as_torch_does_unless_the_file_has_another(channels, samples):
    random, module = np.random.default_rng(0), net.SfeNet(channels, 4).eval()
    for parameter in module.parameters():
        torch.nn.init.normal_(parameter, std=0.1)
    whitener = np.eye(channels) + 0.1 * random.normal(size=(channels, channels))
    windows = random.normal(size=(5, channels, samples)) * np.logspace(-2, 1, 5)[:, None, None]
    for activation in (torch.nn.ReLU(), torch.nn.Tanh()):
        module.dense[1] = activation.eval()
        network = whitened_network(fitting.export_network(module, [windows]), whitener, samples)
        assert isinstance(network, CompiledNet) == isinstance(activation, torch.nn.ReLU)
        expected = module(torch.tensor(whitener @ windows).float()).detach().numpy()
        np.testing.assert_allclose(network(windows), expected, atol=1e-4)


def test_weights_that_do_not_fit_are_never_compiled(sfe):
    weights, whitener = stored_weights(sfe.arrays["network"]), sfe.arrays["whitener"]
    for place, array in enumerate(weights):
        for axis in range(array.ndim):
            with pytest.raises(ValueError):
                CompiledNet(
                    [*weights[:place], np.delete(array, 0, axis), *weights[place + 1 :]], whitener, 25
                )
    with pytest.raises(ValueError, match="other sizes"):
        CompiledNet(weights, whitener, 10)


def test_the_gru_that_is_trained_is_the_one_that_runs(monkeypatch):
    monkeypatch.setattr(net, "_DROPOUT", 0.0)
    module, windows = net.SfeNet(4, 3), torch.randn(6, 4, 25)
    torch.nn.init.normal_(module.gru.bias_hh_l0)
    torch.testing.assert_close(module.train()(windows), module.eval()(windows))


def test_the_switch_is_the_most_distinct_gesture_and_its_svm_answers_as_scikit_learn_does():
    labels = np.repeat([0, 1, 2], [60, 60, 120])
    windows = np.random.default_rng(0).normal(0, 5, (240, 6, 25))
    windows[labels == 2, 3] *= 4
    assert switch.best_switch(windows, labels) == 2
    arrays = switch.fit_switch(windows, labels, 2)
    features = switch.csp_features(arrays["csp"], windows)
    assert features.shape == (240, 4)
    expected = SVC(gamma="scale").fit(features, labels == 2).decision_function(features)
    np.testing.assert_allclose(switch.switch_margins(arrays, windows), expected, atol=0.01)


def test_votes_and_switches_with_the_gesture_asked_for(sfe):
    assert (sfe.validity.rule, sfe.switch, sfe.preprocessor.window) == ("vote", "frown", 25)
    assert accepted(sfe) == {"bite", "frown", "smile"}


def test_the_gate_rejects_exaggerated_expressions(sfe):
    exaggerated = replace(LIVE, microvolts=LIVE.microvolts - 4000)
    for event in LIVE.events[1::2]:
        exaggerated.microvolts[:, LIVE.span(replace(event, onset=event.onset + 0.1))] *= 6
    assert not accepted(sfe, exaggerated)
    assert UNFAMILIAR in {intent.reason for intent in decode(sfe, exaggerated)}
    assert accepted(replace(sfe, arrays=sfe.arrays | {"gate_limits": np.array(1e12)}), exaggerated)


def test_the_switch_alone_needs_the_svm_to_agree(sfe):
    assert accepted(replace(sfe, arrays=sfe.arrays | {"intercept": np.array([-1e9])})) == {"bite", "smile"}


def test_refuses_a_switch_that_was_not_recorded():
    with pytest.raises(BciError, match=r'no gesture "wink".*bite, frown, smile'):
        train([gestures()], "sfe", options={"switch": "wink"})


def with_ordinary(seed):
    """The slight gestures, and the same at four times the size."""
    large = gestures(seed + 1, rounds=1, effort=4)
    events = tuple(e if e.label == "rest" else replace(e, label="Rest/ordinary") for e in large.events)
    return [gestures(seed, rounds=2), replace(large, events=events)]


def test_ordinary_expressions_teach_step_b_and_are_scored_apart(monkeypatch):
    taught, fit = [], switch.fit_switch
    monkeypatch.setattr(
        "bci_decoding.decoders.sfe.fit_switch", lambda *given: taught.append(set(given[1])) or fit(*given)
    )
    found = evaluate(with_ordinary(2), "sfe", with_ordinary(4), options={"steps": 60, "switch": "frown"})
    assert found.traces[0].model.labels == ("rest", "bite", "frown", "smile") and taught[-1] == {
        -1,
        0,
        1,
        2,
        3,
    }
    ordinary = found.as_json()["kinds_of_rest"]["ordinary"]
    assert (ordinary["trials"], ordinary["rejected"], ordinary["switched"]) == (3, 1, 0)
    assert ordinary["gated"] > 0.85 and found.summary().right == 1
    assert "1.000 of 3 trials gave no command" in repr(found)
