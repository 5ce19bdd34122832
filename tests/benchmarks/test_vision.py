import sys
from importlib import import_module
from unittest.mock import patch

import numpy as np

from bci_bringup.checkout import checkout

with patch.object(sys, "path", [str(checkout()), *sys.path]):
    grasp, parts = import_module("benchmarks.grasp"), import_module("benchmarks.parts")


def test_a_centre_counts_for_one_box_and_a_box_for_one_centre():
    boxes = np.array([(10, 10, 8, 8), (14, 10, 8, 8)])
    assert parts.matches(np.array([(12, 10)]), boxes) == 1
    assert parts.matches(np.array([(7, 10), (8, 10), (50, 50)]), boxes) == 1
    assert parts.matches(np.array([(12, 10), (7, 10)]), boxes) == 2


def test_parts_are_found_in_real_photos(data):
    scores = parts.scores(parts.counts(photo, "contrast") for photo in (data / "parts").glob("*.jpg"))
    assert scores["photos"] == 61
    assert min(scores["recall"], scores["precision"]) >= 0.85


def test_the_grasp_benchmark_runs(capsys):
    result = grasp.run(5)
    grasp.show(result)
    assert result["grasped"] == 5
    assert "5 grasped" in capsys.readouterr().out
