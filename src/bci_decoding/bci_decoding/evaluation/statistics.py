"""Means over people or runs, and paired tests between decoders."""

from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import stdtr

from bci_decoding.evaluation.comparison import Comparison
from bci_decoding.evaluation.window_accuracy import GAZE_SHIFT_S
from bci_decoding.preprocessing.windows import Floats

MEASURES = {"accuracy": "accuracy", "idle_accuracy": "idle accuracy", "itr_bits_per_min": "ITR (bits/min)"}
ITR_CONVENTION = (
    f"Wolpaw's bits for all labels, rest among them, per window plus {GAZE_SHIFT_S:g} s to shift the gaze"
)


@dataclass(frozen=True)
class PairedTest:
    """A two-sided paired t-test of accuracy. `p_holm` is corrected for all the comparison's tests."""

    window_s: float
    first: str
    second: str
    difference: float
    p: float
    p_holm: float


def unit_of(comparison: Comparison) -> str:
    """What counts as one observation. One person's runs share their training data, so people are better."""
    return "people" if len({split.person for split in comparison.splits}) > 1 else "runs"


def observations(comparison: Comparison, name: str, window_s: float, measure: str) -> Floats:
    """A value for each person or run that has one."""
    groups: dict[object, list[float]] = {}
    by_person = unit_of(comparison) == "people"
    for split, score in zip(comparison.splits, comparison.scores[name, window_s], strict=True):
        if (value := getattr(score, measure)) is not None:
            groups.setdefault(split.person if by_person else split, []).append(value)
    return np.array([np.mean(values) for values in groups.values()])


def mean_of(comparison: Comparison, name: str, window_s: float, measure: str) -> float | None:
    values = observations(comparison, name, window_s, measure)
    return float(values.mean()) if len(values) else None


def standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0.0


def paired_tests(comparison: Comparison) -> list[PairedTest]:
    tests = []
    for window_s in comparison.windows_s:
        for first, second in combinations(comparison.names, 2):
            ours, theirs = (observations(comparison, name, window_s, "accuracy") for name in (first, second))
            if len(ours) > 1:
                mean, error = float((ours - theirs).mean()), standard_error(ours - theirs)
                p = float(2 * stdtr(len(ours) - 1, -abs(mean) / max(error, 1e-12)))
                tests.append(PairedTest(window_s, first, second, mean, p, p))
    corrected = 0.0
    for rank, number in enumerate(sorted(range(len(tests)), key=lambda number: tests[number].p)):
        corrected = max(corrected, min((len(tests) - rank) * tests[number].p, 1.0))
        tests[number] = replace(tests[number], p_holm=corrected)
    return tests


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    results = [
        {"decoder": name, "window_s": window_s}
        | {measure: mean_of(comparison, name, window_s, measure) for measure in (*MEASURES, "seconds")}
        | {
            "runs": [
                {"file": s.test.name} | asdict(own) for s, own in zip(comparison.splits, scores, strict=True)
            ]
        }
        for (name, window_s), scores in comparison.scores.items()
    ]
    return {
        "signals": "synthetic" if comparison.synthetic else "recorded",
        "unit": unit_of(comparison),
        "skip_s": comparison.skip_s,
        "itr": ITR_CONVENTION,
        "results": results,
        "tests": [asdict(test) for test in paired_tests(comparison)],
    }
