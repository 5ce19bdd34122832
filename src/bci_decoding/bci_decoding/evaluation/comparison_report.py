"""A comparison as text, and as a page with plots."""

import io
from collections.abc import Iterator
from html import escape

from bci_decoding.evaluation.comparison import Comparison
from bci_decoding.evaluation.report import page_html
from bci_decoding.evaluation.statistics import (
    ITR_CONVENTION,
    MEASURES,
    mean_of,
    observations,
    paired_tests,
    standard_error,
    unit_of,
)
from bci_decoding.evaluation.text import aligned, figure

Table = list[list[str]]

_MARKERS = "os^vDPX<>"


def comparison_text(comparison: Comparison) -> str:
    return "\n\n".join([_caption(comparison), *map(aligned, _tables(comparison))])


def comparison_html(comparison: Comparison) -> str:
    parts = [f"<p>{escape(_caption(comparison))} Bars are standard errors.", _plots(comparison)]
    for head, *rows in _tables(comparison):
        parts.append(f'<h3>{escape(head[0])}</h3><table class="grid"><thead><tr><th>')
        parts += [*(f"<th>{escape(cell)}" for cell in head[1:]), "<tbody>"]
        for name, *cells in rows:
            parts += [f"<tr><th>{escape(name)}", *(f"<td>{escape(cell)}" for cell in cells)]
        parts.append("</table>")
    return page_html("Decoder comparison", "".join(parts))


def _caption(comparison: Comparison) -> str:
    count = len(observations(comparison, *next(iter(comparison.scores)), "accuracy"))
    signals = "synthetic" if comparison.synthetic else "recorded"
    return (
        f"Means over {unit_of(comparison)} ({count}), on held-out {signals} signals.\nITR: {ITR_CONVENTION}."
    )


def _measures(comparison: Comparison) -> list[str]:
    return [m for m in MEASURES if mean_of(comparison, *next(iter(comparison.scores)), m) is not None]


def _tables(comparison: Comparison) -> Iterator[Table]:
    windows_s = comparison.windows_s
    heads = [f"{window_s:g} s" for window_s in windows_s]
    for measure in _measures(comparison):
        digits = 3 if "accuracy" in measure else 1
        rows = (
            [name, *(figure(mean_of(comparison, name, window_s, measure), digits) for window_s in windows_s)]
            for name in comparison.names
        )
        yield [[MEASURES[measure], *heads], *rows]
    pairs: dict[str, list[str]] = {}
    for test in paired_tests(comparison):
        cell = f"{test.difference:+.3f} ({test.p:.3f}{'*' if test.p_holm < 0.05 else ''})"
        pairs.setdefault(f"{test.first} − {test.second}", []).append(cell)
    if pairs:
        title = "paired t-test (p; * Holm < 0.05)"
        yield [[title, *heads], *([pair, *cells] for pair, cells in pairs.items())]


def _plots(comparison: Comparison) -> str:
    from matplotlib.figure import Figure

    measures, windows_s = _measures(comparison), comparison.windows_s
    plots = Figure((9.5, 3.8), layout="constrained")
    for axes, measure in zip(plots.subplots(1, len(measures)), measures, strict=True):
        lines = []
        for number, name in enumerate(comparison.names):
            values = [observations(comparison, name, window_s, measure) for window_s in windows_s]
            means, errors = [own.mean() for own in values], [standard_error(own) for own in values]
            marker = _MARKERS[number % len(_MARKERS)]
            lines.append(axes.errorbar(windows_s, means, errors, marker=marker, elinewidth=0.6, capsize=2))
        axes.set(xlabel="window (s)", ylabel=MEASURES[measure], xticks=windows_s)
        axes.set_ylim(0, 1.02 if "accuracy" in measure else None)
        axes.spines[["top", "right"]].set_visible(False)
    legend = plots.legend(lines, comparison.names, loc="outside upper center", ncols=4, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    svg = io.StringIO()
    plots.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return svg.getvalue()[svg.getvalue().index("<svg") :]
