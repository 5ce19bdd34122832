"""Completion times, and the permutation test between two ways of control (Zhu et al. 2021, Table 3)."""

from math import comb
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import permutation_test

from bci_core.errors import BciError
from bci_core.text import printable
from bci_decoding.analyses import log
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import COLOURS, panels
from bci_decoding.analyses.runs import STAGES, Run
from bci_decoding.preprocessing.windows import Floats

_PERMUTATIONS = 10_000
_STAGE_LOOKS = (("switching on", COLOURS[4]), ("working", COLOURS[5]), ("switching off", COLOURS[3]))


def permutation_p(first: Floats, second: Floats) -> float:
    """Two-sided, for the difference of the means. Exact where there are at most 10,000 ways to split."""

    def distance(one: Floats, other: Floats, axis: int) -> Floats:
        # To nine digits, so that rounding does not break a tie.
        return np.abs(one.mean(axis=axis) - other.mean(axis=axis)).round(9)

    options: dict[str, Any] = {"n_resamples": _PERMUTATIONS, "alternative": "greater", "vectorized": True}
    return float(permutation_test((first, second), distance, random_state=0, **options).pvalue)


def analyse(ways: dict[str, list[Run]]) -> Finding:
    """One or two ways of control."""
    runs = [run for own in ways.values() for run in own]
    _check(ways, runs)
    completed = {way: [run for run in own if not run.failure] for way, own in ways.items()}
    names = list(
        dict.fromkeys(name for run in sorted(runs, key=lambda r: r.failure) for name in run.measures)
    )
    samples = {
        name: {
            way: np.array([r.measures[name] for r in own if name in r.measures], float)
            for way, own in completed.items()
        }
        for name in names
    }
    tests = {
        name: permutation_p(*own.values())
        for name, own in samples.items()
        if len(ways) == 2 and min(map(len, own.values())) >= 2
    }
    table = [
        {"measure": name, "way": way} | _summary(values) | ({"p": tests.get(name)} if len(ways) == 2 else {})
        for name, own in samples.items()
        for way, values in own.items()
    ]
    each = [
        {"way": way, "run": run.name, "completed": not run.failure, "failure": run.failure}
        | {name: run.measures.get(name) for name in names}
        for way, own in ways.items()
        for run in own
    ]

    def draw(figure: Figure) -> None:
        ((left, right),) = panels(figure, 1, 2, (4.6, min(max(0.25 * len(runs), 3), 9)), width_ratios=(2, 1))
        _plot_stages(left, ways)
        _plot_times(right, samples["total_s"], tests.get("total_s"))
        figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)

    counts = "; ".join(f"{printable(way)}: {len(completed[way])} of {len(own)}" for way, own in ways.items())
    source = ", ".join(sorted({run.task or "unnamed task" for run in runs}))
    signals = " and ".join(sorted({run.signals for run in runs}))
    facts = {"p": tests.get("total_s"), "runs": each}
    return Finding(f"Completed runs ({counts})", source, signals, table, lambda: each, draw, facts)


def _check(ways: dict[str, list[Run]], runs: list[Run]) -> None:
    if all(run.failure for run in runs):
        raise BciError(f"no run was completed; {runs[0].name}: {printable(runs[0].failure, 200)}")
    for run in (run for run in runs if run.failure):
        log.warning(f"{run.name} is left out: {printable(run.failure, 200)}")
    if unjudged := sum(not (run.judged or run.failure) for run in runs):
        log.warning(f"{unjudged} runs have no referee's result, and count as completed since they end in OFF")
    if len({run.task for run in runs} - {""}) > 1:
        log.warning("the runs are of different tasks")
    if len(ways) == 2:
        first, second = (sum(not run.failure for run in own) for own in ways.values())
        if min(first, second) < 2:
            log.warning("the permutation test needs two completed runs of each way")
        elif (least := (1 + (first == second)) / comb(first + second, first)) >= 0.05:
            log.warning(f"with so few runs, p cannot be less than {least:.2g}")


def _summary(values: Floats) -> Row:
    count = len(values)
    mean, median, least, most = (f(values) if count else None for f in (np.mean, np.median, np.min, np.max))
    deviation = values.std(ddof=1) if count > 1 else None
    return {"runs": count, "mean": mean, "sd": deviation, "median": median, "min": least, "max": most}


def _plot_stages(axes: Axes, ways: dict[str, list[Run]]) -> None:
    named = [(way, run) for way, own in ways.items() for run in own]
    starts = np.zeros(len(named))
    for stage, (text, colour) in zip(STAGES, _STAGE_LOOKS, strict=True):
        seconds = np.array([run.measures.get(stage, 0) for _, run in named])
        axes.barh(range(len(named)), seconds, left=starts, color=colour, label=text)
        starts = starts + seconds
    for place, (_, run) in enumerate(named):
        axes.text(0, place, f" {printable(run.failure, 60)}", va="center", style="italic")
    texts = [printable(f"{way}: " * (len(ways) > 1) + run.name.rpartition("/")[2], 36) for way, run in named]
    axes.set_yticks(range(len(named)), texts, size=8)
    axes.set(title="each run", xlabel="time from ready (s)", ylim=(max(len(named), 5) - 0.4, -0.6))


def _plot_times(axes: Axes, seconds: dict[str, Floats], p: float | None) -> None:
    names = [printable(way, 20) for way in seconds]
    axes.boxplot(
        list(seconds.values()), tick_labels=names, widths=0.5, sym="", medianprops={"color": "black"}
    )
    for place, (own, colour) in enumerate(zip(seconds.values(), COLOURS, strict=False), start=1):
        axes.plot(place + np.linspace(-0.15, 0.15, len(own) + 2)[1:-1], own, "o", color=colour, markersize=4)
    title = "completion time" if p is None else f"permutation test: p = {p:.2g}"
    axes.set(title=title, ylabel="completion time (s)", ylim=(0, 1.08 * axes.get_ylim()[1]))
