"""One HTML page of evaluations, with no script and nothing to fetch."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

import numpy as np

from bci_core.messages import REST
from bci_decoding.evaluation.held_out import MISSED, Evaluation, Trace
from bci_decoding.evaluation.text import as_text, comparison_rows, evaluation_rows, figure

_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_STRIP_S = 120.0
_WIDTH, _GUTTER, _LANE = 900, 120, 14
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 920px; margin: 2em auto }
h2 { border-bottom: 1px solid #ccd3dc; margin-top: 2em } h4 { margin-bottom: 0; overflow-wrap: anywhere }
table { border-collapse: collapse } th, td { padding: .2em .6em; text-align: left } th { font-weight: 600 }
.grid td, .grid thead th { text-align: center; border: 1px solid #e2e6ec } .wide { overflow-x: auto }
.pair { display: flex; flex-wrap: wrap; gap: 2em; align-items: center } .chosen { background: #dcebf8 }
svg { max-width: 100%; font-size: 11px; fill: #1c2430 } line, polyline { stroke: #9aa5b3; fill: none }
.cue { fill: #d9dee6 } .good { fill: #0b6fb8 } .bad { fill: #d9480f } .other { fill: #667085 }
.strange { fill: #e0a800 }
"""


def report_html(evaluations: Sequence[Evaluation]) -> str:
    return page_html("Decoder evaluation", "".join(part for one in evaluations for part in _section(one)))


def page_html(title: str, body: str) -> str:
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>'
        f"<h1>{title}</h1>{body}</html>\n"
    )


def _section(evaluation: Evaluation) -> Iterator[str]:
    yield f"<h2>{escape(evaluation.decoder)}</h2><table>"
    for name, text in evaluation_rows(evaluation)[1:]:
        yield f"<tr><th>{name}<td>{escape(text)}"
    yield "</table>"
    if compared := comparison_rows(evaluation):
        yield f'<h3>Classifiers and features</h3><pre style="overflow:auto">{escape(as_text(compared))}</pre>'
    yield "<h3>Confusion matrix</h3>"
    yield "<p>Rows are the cued labels; columns are each trial's first command."
    yield from _confusion(evaluation)
    yield "<h3>False commands against delay</h3><p>The same trials, with the trained threshold multiplied. "
    yield "Move along this curve with <code>--false-per-min</code>."
    yield from _trade(evaluation)
    yield "<h3>Timeline of decisions</h3><p>Light bars are cues. A command is blue if it is the one cued, "
    yield "red if it is wrong or false, and grey if it began outside the scored time."
    for trace in evaluation.traces:
        yield f"<h4>{escape(trace.name)}</h4>"
        yield from _timeline(trace, evaluation.skip_s)


def _confusion(evaluation: Evaluation) -> Iterator[str]:
    commands = [MISSED, *evaluation.traces[0].model.labels[1:]]
    yield '<div class="wide"><table class="grid"><thead><tr><th>'
    yield "".join(f"<th>{escape(command)}" for command in commands) + "<tbody>"
    for label, counts in evaluation.confusion().items():
        yield f"<tr><th>{escape(label)}"
        for command in commands:
            meant = command == (label if label in commands else MISSED)
            colour = "11,111,184" if meant else "102,112,133" if command == MISSED else "217,72,15"
            depth = 0.12 + 0.4 * counts[command] / counts.total() if counts[command] else 0
            yield f'<td style="background: rgba({colour},{depth:.2f})">{counts[command] or ""}'
    yield "</table></div>"


def _trade(evaluation: Evaluation) -> Iterator[str]:
    summaries = {factor: evaluation.summary(factor) for factor in _FACTORS}
    points = {f: (s.delay_s, s.false_per_min or 0.0) for f, s in summaries.items() if s.delay_s is not None}
    longest = 1.1 * max((delay for delay, _ in points.values()), default=0) or 1.0
    most = max([1.0, *(false for _, false in points.values())])
    places = {
        f: (50 + 340 * delay / longest, 200 - 175 * false / most) for f, (delay, false) in points.items()
    }
    yield '<div class="pair">'
    yield '<svg width="410" height="240" role="img" aria-label="False commands against delay">'
    yield '<polyline points="50,15 50,200 395,200"/>'
    yield '<text x="220" y="234" text-anchor="middle">median delay (s)</text>'
    yield '<text transform="translate(12,110) rotate(-90)" text-anchor="middle">false commands/min</text>'
    for share in (0, 0.25, 0.5, 0.75, 1):
        yield f'<text x="{50 + 340 * share}" y="216" text-anchor="middle">{longest * share:.2f}</text>'
        yield f'<text x="45" y="{204 - 175 * share}" text-anchor="end">{most * share:.2f}</text>'
    yield '<polyline points="' + " ".join(f"{x:.0f},{y:.0f}" for x, y in places.values()) + '"/>'
    for factor, (x, y) in places.items():
        kind, radius = ("good", 6) if factor == 1 else ("other", 3)
        yield f'<circle class="{kind}" cx="{x:.0f}" cy="{y:.0f}" r="{radius}"/>'
    yield '</svg><table class="grid"><thead><tr>'
    yield "<th>threshold<th>right<th>wrong<th>false/min<th>delay (s)<tbody>"
    for factor, summary in summaries.items():
        cells = (summary.right, summary.wrong, summary.false_per_min, summary.delay_s)
        yield '<tr class="chosen">' if factor == 1 else "<tr>"
        yield f"<td>× {factor:g}" + "".join(f"<td>{figure(cell)}" for cell in cells)
    yield "</table></div>"


def _runs(trace: Trace, values: list[str]) -> Iterator[tuple[str, float, float]]:
    """Each unbroken stretch of windows with the same value, unless that is empty."""
    times, row = trace.track.times, 0
    for (value, _), group in groupby(zip(values, np.cumsum(trace.track.restarts), strict=True)):
        count = len(list(group))
        if value:
            yield value, times[row], times[row + count - 1] + trace.track.hop_s
        row += count


def _timeline(trace: Trace, skip_s: float) -> Iterator[str]:
    labels = dict.fromkeys([*trace.model.labels, *(trial.label for trial in trace.trials)])
    lanes = {label: lane for lane, label in enumerate(labels)}
    bars = [(lanes[trial.label], "cue", trial.onset, trial.onset + trial.duration) for trial in trace.trials]
    decisions, onsets = trace.decisions(), [trial.onset for trial in trace.trials]
    for label, start, stop in _runs(trace, np.where(decisions.accepted, decisions.labels, "").tolist()):
        trial = trace.trials[max(int(np.searchsorted(onsets, start)) - 1, 0)]
        inside = trial.onset < start <= trial.onset + trial.duration + 1e-6
        scored = inside and (start if trial.label == REST else stop) >= trial.onset + skip_s
        bars.append(
            (
                lanes[label],
                "good" if inside and trial.label == label else "bad" if scored else "other",
                start,
                stop,
            )
        )
    strange = np.where((trace.track.outlier_score > 1) & ~decisions.accepted, "strange", "").tolist()
    bars += [(len(lanes), *run) for run in _runs(trace, strange)]
    for strip in sorted({edge // _STRIP_S for _, kind, *edges in bars if kind == "cue" for edge in edges}):
        yield from _strip([*lanes, "(abstains)"], bars, strip * _STRIP_S)


def _strip(lanes: list[str], bars: list[tuple[int, str, float, float]], start_s: float) -> Iterator[str]:
    height, scale = len(lanes) * _LANE, (_WIDTH - _GUTTER - 20) / _STRIP_S
    yield f'<svg viewBox="0 0 {_WIDTH} {height + 26}" role="img" aria-label="Decisions from {start_s:g} s">'
    for lane, label in enumerate(lanes):
        yield f'<text x="{_GUTTER - 6}" y="{lane * _LANE + 11}" text-anchor="end">{escape(label[:18])}</text>'
    for tick_s in np.linspace(0, _STRIP_S, 7):
        x = _GUTTER + tick_s * scale
        yield f'<line x1="{x:.0f}" x2="{x:.0f}" y2="{height}" stroke-width=".4"/>'
        yield f'<text x="{x:.0f}" y="{height + 12}" text-anchor="middle">{start_s + tick_s:g} s</text>'
    for lane, kind, begin, end in bars:
        left, right = max(begin - start_s, 0), min(end - start_s, _STRIP_S)
        if left < right:
            inset = 1 if kind == "cue" else 4
            yield f'<rect class="{kind}" x="{_GUTTER + left * scale:.1f}" y="{lane * _LANE + inset}" '
            yield f'width="{max((right - left) * scale, 0.8):.1f}" height="{_LANE - 2 * inset}"/>'
    yield "</svg>"
