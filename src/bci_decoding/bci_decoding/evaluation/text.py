"""Scores in words, for the terminal and the report alike."""

import sys

from bci_core.text import printable
from bci_decoding.evaluation.held_out import Evaluation
from bci_decoding.evaluation.scoring import Summary
from bci_decoding.model import Model

Rows = list[tuple[str, str]]

_REST_KIND = (
    "{rejected:.3f} of {trials} trials gave no command, and {switched:.3f} the switch; "
    "{gated:.3f} of their windows were ruled out before the vote"
)


def figure(value: float | None, digits: int = 2, unit: str = "") -> str:
    return "–" if value is None else f"{value:.{digits}f}{unit}"


def score_rows(summary: Summary) -> Rows:
    rate, bound = figure(summary.false_per_min), figure(summary.false_per_min_bound)
    false = f"{rate} ({summary.false_commands} in {summary.rest_minutes:.1f} min; 95 % bound {bound})"
    return [
        ("trial", figure(summary.trial, 3)),
        ("right", figure(summary.right, 3)),
        ("wrong", figure(summary.wrong, 3)),
        ("false/min", false if summary.rest_minutes else "– (no rest was scored)"),
        ("delay", figure(summary.delay_s, 2, " s (median, from onset to command)")),
        ("ITR", figure(summary.itr_bits_per_min, 1, " bits/min")),
    ]


def _figure_rows(figures: dict[str, float]) -> Rows:
    text = ", ".join(f"{name.replace('_', ' ')} {round(value, 3):g}" for name, value in figures.items())
    return [("also", text)] if text else []


def evaluation_rows(evaluation: Evaluation) -> Rows:
    summary, untrained = evaluation.summary(), evaluation.untrained()
    signals = "synthetic" if evaluation.synthetic else "recorded"
    return [
        ("decoder", evaluation.decoder),
        (
            "scored on",
            f"{summary.trials} {signals} trials ({evaluation.split}), from {evaluation.skip_s:g} s in",
        ),
        *score_rows(summary),
        *([] if untrained is None else [("untrained", f"{untrained:.3f} of their trials gave a command")]),
        *((kind, _REST_KIND.format(**row)) for kind, row in evaluation.kinds_of_rest().items()),
        *_figure_rows(evaluation.comparison.figures),
    ]


def comparison_rows(evaluation: Evaluation) -> Rows:
    """The tables of the decoder's paper, in columns for a fixed-width font."""
    rows: Rows = []
    for scores in evaluation.comparison.tables.values():
        cells = [[name, *(f"{value:.3f}" for value in row.values())] for name, row in scores.table.items()]
        lines = aligned([["", *next(iter(scores.table.values()))], *cells]).splitlines()
        rows += [("compared", scores.caption), *(("", line) for line in lines)]
    return rows


def model_rows(model: Model) -> Rows:
    report = model.report
    ranked = sorted(model.reliability.items(), key=lambda item: -item[1])
    signals = "synthetic" if report.synthetic else "recorded"
    confirmed = "confirmed" if report.enough_rest else "not confirmed"
    validity = f"{model.validity.rule}, {model.validity.threshold_s:.2f} s"
    validity += "".join(f"; {label} × {factor:g}" for label, factor in model.validity.slower.items())
    standout = ", ".join(
        f"{label} {own:.1f}" for label, own in sorted(report.standout.items(), key=lambda item: -item[1])
    )
    return [
        ("decoder", f"{model.decoder}: {report.candidate}"),
        ("lag", f"{report.lag_s:.2f} s from a cue until a window shows it"),
        ("validity", "one decision a stimulus" if model.locked else validity),
        ("budget", f"{report.false_per_min_budget:g} false commands a minute, {confirmed}"),
        ("scored on", f"{report.scores.trials} {signals} trials, out of fold"),
        *score_rows(report.scores),
        *_figure_rows(report.figures),
        ("reliability", ", ".join(f"{label} {value:.2f}" for label, value in ranked)),
        *([("stand out", standout + " (log odds above rest at its closest)")] if standout else []),
        ("best set", ", ".join(report.best_set) or "none"),
        ("switch", model.switch),
        *(
            [("switch on", model.wake[model.switch].describe(model.switch))]
            if model.switch in model.wake
            else []
        ),
    ]


def as_text(rows: Rows) -> str:
    """Labels come from files, so control characters in them are shown, not obeyed."""
    return "\n".join(f"{name:<11} {printable(text, sys.maxsize)}" for name, text in rows)


def aligned(table: list[list[str]]) -> str:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in table)
    return "\n".join("  ".join(row).rstrip() for row in rows)
