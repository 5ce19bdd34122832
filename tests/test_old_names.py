"""Released programs keep working, though modules have moved and classes and arguments have new names."""

import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import bci_decoding

RELEASED = [line.split() for line in (Path(__file__).parent / "samples/names-1.txt").read_text().splitlines()]
NEEDS_ROS_LAUNCH = {"bci_bringup.nodes.launching"}


def test_every_released_module_has_its_released_names():
    gone = [
        f"{module}.{name}"
        for module, *names in RELEASED
        if module not in NEEDS_ROS_LAUNCH and import_module(module)
        for name in names
        if not hasattr(sys.modules[module], name)
    ]
    assert len(RELEASED) > 300 and gone == []


def test_an_old_path_works_as_a_programs_first_import():
    program = (
        "import bci_decoding.locked.stream; from bci_decoding.flicker import bank;"
        "from bci_decoding.comparison import compare, splits; from bci_decoding import judge;"
        "from bci_decoding.evaluation import evaluate; from bci_console.desk import Desk;"
        "print(bci_decoding.locked.stream.LockedDecoder.__module__, judge.Judge.__name__, Desk.__name__)"
    )
    result = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True, text=True)
    assert result.stdout == "bci_decoding.online.locked WindowScorer ConsoleController\n", result.stderr


def test_an_old_name_is_the_same_object():
    assert import_module("bci_decoding.archive") is import_module("bci_core.archive")
    base = import_module("bci_decoding.decoders.base")
    assert import_module("bci_decoding.method").Method is base.WindowClassifier


def test_old_arguments_and_attributes_reach_the_new_ones():
    from bci_decoding.judge import Verdict
    from bci_decoding.method import Scores
    from bci_intent_fsm.validity import ValiditySettings, Vote

    from bci_decoding.model import load_model

    model = load_model(Path(__file__).parent / "bci_decoding/models/emg-1.bci")
    assert model.findings is model.report
    assert replace(model, frontend=replace(model.frontend, hop=7)).preprocessor.hop == 7
    assert Scores(logits=np.zeros(1), strangeness=np.full(1, 3.0)).outlier_score == 3
    assert Verdict(None, strangeness=2.0).outlier_score == 2
    assert Vote(ValiditySettings(), 1.0).update("up", 1.0, strangeness=0.5) == 1
    assert Vote(ValiditySettings(), 1.0).update("up", 1.0, strangeness=2.0) == 0


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from bci_decoding.training import nothing  # noqa: F401
    with pytest.raises(ImportError):
        import_module(f"{bci_decoding.__name__}.locked.nothing")
