import pytest

from bci_bringup.checkout import checkout
from bci_core.errors import BciError


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.syspath_prepend(checkout())


@pytest.mark.parametrize("name", ["face", "tangent", "fci", "sfe", "sfe-onnx", "trca", "na-memd"])
def test_the_peer_gives_our_answers(name, capsys):
    from benchmarks import decoders

    result = decoders.measure(name, quick=True)
    assert {"us", "peer_us", "peer", "ratio", "window", "signals"} <= set(result)
    assert result["agreement"].get("same_label") == 1 or result["agreement"]["least_mode_correlation"] > 0.9
    decoders.show({name: result})
    assert result["peer"] in capsys.readouterr().out


def test_a_disagreement_is_an_error():
    from benchmarks._races import Heat, Race

    heat = Heat([1, -2], abs, int, lambda ours, peers: ({}, ours == peers))
    with pytest.raises(BciError, match="ours and theirs give different answers"):
        Race("theirs", {}, 1, heat).run("ours")
