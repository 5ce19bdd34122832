"""The scripts in examples/ run as their first lines say."""

import runpy
import sys

import pytest
from joblib.externals.loky import get_reusable_executor

from bci_acquisition.files import write_recording
from bci_bringup.checkout import checkout
from support.signals import gestures

EXAMPLES = {
    "cross_validate": ("p1/1_raw.fif", "balanced accuracy: [1. 1. 1.]"),
    "own_pipeline": ("p1/1_raw.fif p1/2_raw.fif me.bci", "right       1.000"),
    "study": ("p1 p2", "overall  1.000"),
    "train_and_decode": ("p1/1_raw.fif p1/2_raw.fif me.bci", "commands: down, up"),
}


@pytest.mark.parametrize("script", sorted(checkout().glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_runs(script, tmp_path, monkeypatch, capsys):
    for seed, name in enumerate(("p1/1", "p1/2", "p2/1", "p2/2")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_recording(gestures(seed, ("up", "down")), tmp_path / f"{name}_raw.fif")
    arguments, printed = EXAMPLES[script.stem]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), *arguments.split()])
    runpy.run_path(str(script))
    get_reusable_executor().shutdown()
    assert printed in capsys.readouterr().out
