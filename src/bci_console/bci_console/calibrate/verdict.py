"""Whether a model is good enough to drive a robot, in plain words."""

from pathlib import Path
from typing import Any

from bci_core.messages import REST
from bci_decoding.model import load_model

_RIGHT_ENOUGH, _WRONG_AT_MOST, _RELIABLE = 0.8, 0.03, 0.7


def verdict_of(path: Path) -> dict[str, Any]:
    model = load_model(path)
    report, scores = model.report, model.report.scores
    right, wrong, false = scores.right or 0.0, scores.wrong or 0.0, scores.false_per_min or 0.0
    advice = {label: "Often missed" for label, own in model.reliability.items() if own < _RELIABLE}
    for confusion in reversed(report.confusions):
        for label, other in (confusion.labels, confusion.labels[::-1]):
            if label != REST:
                advice[label] = "Too like rest" if other == REST else f"Confused with {_words(other)}"
    quiet = false <= report.false_per_min_budget
    good = right >= _RIGHT_ENOUGH and wrong <= _WRONG_AT_MOST and quiet
    sentences = [
        f"Of 100 gestures, about {100 * right:.0f} give the right command and {100 * wrong:.0f} a wrong one.",
        f"{scores.false_commands or 'No'} false command{'' if scores.false_commands < 2 else 's'} "
        f"came in {scores.rest_minutes:.1f} minutes of rest.",
    ]
    if not quiet:
        sentences.append("That is too many. Check the electrodes, and drop a gesture that is like rest.")
    elif not report.enough_rest:
        sentences.append("That is too little rest to be sure, so watch for them as you practise.")
    return {
        "model": str(path),
        "good": good,
        "headline": "Not good enough to drive yet"
        if not good
        else "Good enough, but some gestures are weak"
        if advice
        else "Good enough to drive",
        "sentences": sentences,
        "signals": "synthetic" if report.synthetic else "recorded",
        "switch": model.switch,
        "decoder": model.decoder,
        "channels": model.channels,
        "adapts": not model.locked,
        "delay_s": scores.delay_s or 0.0,
        "scores": {"right": right, "wrong": wrong, "false_per_min": false},
        "gestures": [
            {
                "label": label,
                "reliability": reliability,
                "trials": report.trials.get(label, 0),
                "advice": advice.get(label, ""),
            }
            for label, reliability in sorted(model.reliability.items(), key=lambda item: -item[1])
        ],
    }


def monitor_verdict(path: Path) -> dict[str, Any]:
    """Of a `fear` model."""
    report = load_model(path).report
    frights, figures = sum(report.trials.values()) - report.trials.get(REST, 0), report.figures
    found, false = (
        round(frights * figures.get(key, 0)) for key in ("frights_found", "false_alarms_per_trial")
    )
    signals = "synthetic" if report.synthetic else "recorded"
    return {
        "good": found >= 0.75 * frights and false <= frights / 2,
        "text": f"It noticed {found} of {frights} {signals} frights that it had not learnt from, "
        f"with {false} false alarm{'s' * (false != 1)} in {report.scores.rest_minutes:.1f} minutes of calm.",
    }


def _words(label: str) -> str:
    return label.replace("_", " ")
