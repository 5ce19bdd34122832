"""Completion times, and the permutation test between two ways of control (Zhu et al. 2021, Table 3)."""

from collections.abc import Mapping
from math import comb
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import permutation_test, t

from bci_core.errors import BciError
from bci_core.runs import STAGES, Run
from bci_core.text import printable
from bci_decoding.analyses import log
from bci_decoding.analyses.finding import Finding, Row
from bci_decoding.analyses.panels import COLOURS, panels
from bci_decoding.preprocessing.windows import Floats

_PERMUTATIONS = 10_000
_STAGE_LOOKS = (("switching on", COLOURS[4]), ("working", COLOURS[5]), ("switching off", COLOURS[3]))

ByWay = dict[str, dict[str, float]]
"""For each way of control, a value for each run or person."""


def permutation_p(first: Floats, second: Floats) -> float:
    """Two-sided, for the difference of the means. Exact where there are at most 10,000 ways to split."""

    def distance(one: Floats, other: Floats, axis: int) -> Floats:
        # To nine digits, so that rounding does not break a tie.
        return np.abs(one.mean(axis=axis) - other.mean(axis=axis)).round(9)

    options: dict[str, Any] = {"n_resamples": _PERMUTATIONS, "alternative": "greater", "vectorized": True}
    return float(permutation_test((first, second), distance, random_state=0, **options).pvalue)


def paired_p(differences: Floats) -> float:
    """Two-sided, by flipping the sign of each. Exact for up to 13 differences."""

    def size(values: Floats, axis: int) -> Floats:
        return np.abs(values.mean(axis=axis)).round(9)

    options: dict[str, Any] = {"n_resamples": _PERMUTATIONS, "alternative": "greater", "vectorized": True}
    return float(
        permutation_test((differences,), size, permutation_type="samples", random_state=0, **options).pvalue
    )


def analyse(ways: dict[str, list[Run]], people: Mapping[str, str] | None = None) -> Finding:
    """One or two ways of control. With `people`, the person of each run by name, a person counts once."""
    runs = [run for own in ways.values() for run in own]
    _check(runs)
    completed = {way: [run for run in own if not run.failure] for way, own in ways.items()}
    names = list(
        dict.fromkeys(name for run in sorted(runs, key=lambda r: r.failure) for name in run.measures)
    )
    if people:
        means = {name: _means_by_person(completed, people, name) for name in names}
        means["completed"] = _means_by_person(ways, people, "completed")
        paired = _is_paired(ways, people, means["total_s"])
    else:
        means = {
            name: {
                way: {r.name: r.measures[name] for r in own if name in r.measures}
                for way, own in completed.items()
            }
            for name in names
        }
        paired = False
    if paired:
        means = {name: _in_both(own) for name, own in means.items()}
    samples = {
        name: {way: np.array(list(values.values()), float) for way, values in own.items()}
        for name, own in means.items()
    }
    unit = "people" if people else "runs"
    tests = {name: _test(paired, *own.values()) for name, own in samples.items() if len(ways) == 2}
    if tests:
        first, second = map(len, samples["total_s"].values())
        _warn_of_few(first, second, unit, paired)
    p = tests.get("total_s", {}).get("p")
    table = [
        {"measure": name, "way": way, unit: len(values)} | _summary(values) | tests.get(name, {})
        for name, own in samples.items()
        for way, values in own.items()
    ]
    each = [
        {"way": way}
        | ({"person": people[run.name]} if people else {})
        | {"run": run.name, "completed": not run.failure, "failure": run.failure}
        | {name: run.measures.get(name) for name in names}
        for way, own in ways.items()
        for run in own
    ]

    def draw(figure: Figure) -> None:
        ((left, right),) = panels(figure, 1, 2, (4.6, min(max(0.25 * len(runs), 3), 9)), width_ratios=(2, 1))
        _plot_stages(left, ways, people or {})
        _plot_times(right, samples["total_s"], p, paired)
        figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)

    counts = "; ".join(f"{printable(way)}: {len(completed[way])} of {len(own)}" for way, own in ways.items())
    source = ", ".join(sorted({run.task or "unnamed task" for run in runs}))
    signals = " and ".join(sorted({run.signals for run in runs}))
    facts = {"p": p, "unit": unit, "paired": paired, "runs": each} | ({"people": means} if people else {})
    title = f"Completed runs ({counts})" + ", by person" * bool(people) + ", paired" * paired
    return Finding(title, source, signals, table, lambda: each, draw, facts)


def _means_by_person(ways: dict[str, list[Run]], people: Mapping[str, str], name: str) -> ByWay:
    values: dict[str, dict[str, list[float]]] = {way: {} for way in ways}
    for way, own in ways.items():
        for run in own:
            if (value := (run.measures | {"completed": not run.failure}).get(name)) is not None:
                values[way].setdefault(people[run.name], []).append(value)
    return {way: {person: float(np.mean(v)) for person, v in own.items()} for way, own in values.items()}


def _is_paired(ways: dict[str, list[Run]], people: Mapping[str, str], times: ByWay) -> bool:
    """Whether anyone tried both ways. If nobody did, the groups are compared."""
    tried = [{people[run.name] for run in own} for own in ways.values()]
    if len(ways) != 2:
        return False
    if not tried[0] & tried[1]:
        log.warning("nobody has runs of both ways, so they are compared as two groups of people")
        return False
    if lone := sorted((tried[0] | tried[1]) - set.intersection(*map(set, times.values()))):
        log.warning(f"the times leave out {printable(', '.join(lone), 200)}, who did not complete both ways")
    return True


def _in_both(means: ByWay) -> ByWay:
    both = sorted(set.intersection(*map(set, means.values())))
    return {way: {person: own[person] for person in both} for way, own in means.items()}


def _test(paired: bool, first: Floats, second: Floats) -> Row:
    """A paired test also gives the first way less the second, with its 95 % interval by Student's t."""
    enough = min(len(first), len(second)) >= 2
    if not paired:
        return {"p": permutation_p(first, second) if enough else None}
    if not enough:
        return dict.fromkeys(("p", "difference", "low", "high"))
    differences = first - second
    mean, half = (
        differences.mean(),
        t.ppf(0.975, len(first) - 1) * differences.std(ddof=1) / len(first) ** 0.5,
    )
    return {"p": paired_p(differences), "difference": mean, "low": mean - half, "high": mean + half}


def _warn_of_few(first: int, second: int, unit: str, paired: bool) -> None:
    if min(first, second) < 2:
        needed = "completed runs of" if unit == "runs" else "people who completed"
        log.warning(f"the permutation test needs two {needed} each way")
    elif (least := 2 / 2**first if paired else (1 + (first == second)) / comb(first + second, first)) >= 0.05:
        log.warning(f"with so few {unit}, p cannot be less than {least:.2g}")


def _check(runs: list[Run]) -> None:
    if all(run.failure for run in runs):
        raise BciError(f"no run was completed; {runs[0].name}: {printable(runs[0].failure, 200)}")
    for run in (run for run in runs if run.failure):
        log.warning(f"{run.name} is left out: {printable(run.failure, 200)}")
    if unjudged := sum(not (run.judged or run.failure) for run in runs):
        log.warning(f"{unjudged} runs have no referee's result, and count as completed since they end in OFF")
    if len({run.task for run in runs} - {""}) > 1:
        log.warning("the runs are of different tasks")


def _summary(values: Floats) -> Row:
    count = len(values)
    mean, median, least, most = (f(values) if count else None for f in (np.mean, np.median, np.min, np.max))
    deviation = values.std(ddof=1) if count > 1 else None
    return {"mean": mean, "sd": deviation, "median": median, "min": least, "max": most}


def _plot_stages(axes: Axes, ways: dict[str, list[Run]], people: Mapping[str, str]) -> None:
    named = [(way, run) for way, own in ways.items() for run in own]
    starts = np.zeros(len(named))
    for stage, (text, colour) in zip(STAGES, _STAGE_LOOKS, strict=True):
        seconds = np.array([run.measures.get(stage, 0) for _, run in named])
        axes.barh(range(len(named)), seconds, left=starts, color=colour, label=text)
        starts = starts + seconds
    for place, (_, run) in enumerate(named):
        axes.text(0, place, f" {printable(run.failure, 60)}", va="center", style="italic")
    shorts = (f"{people.get(run.name, '')} {run.name.rpartition('/')[2]}".strip() for _, run in named)
    texts = [
        printable(f"{way}: " * (len(ways) > 1) + short, 36)
        for (way, _), short in zip(named, shorts, strict=True)
    ]
    axes.set_yticks(range(len(named)), texts, size=8)
    axes.set(title="each run", xlabel="time from ready (s)", ylim=(max(len(named), 5) - 0.4, -0.6))


def _plot_times(axes: Axes, seconds: dict[str, Floats], p: float | None, paired: bool) -> None:
    names = [printable(way, 20) for way in seconds]
    axes.boxplot(
        list(seconds.values()), tick_labels=names, widths=0.5, sym="", medianprops={"color": "black"}
    )
    for place, (own, colour) in enumerate(zip(seconds.values(), COLOURS, strict=False), start=1):
        axes.plot(place + np.linspace(-0.15, 0.15, len(own) + 2)[1:-1], own, "o", color=colour, markersize=4)
    if paired:
        offsets = np.linspace(-0.15, 0.15, len(next(iter(seconds.values()))) + 2)[1:-1]
        axes.plot([1 + offsets, 2 + offsets], list(seconds.values()), color="0.7", linewidth=0.7, zorder=1)
    title = "completion time" if p is None else f"{'paired' if paired else 'permutation'} test: p = {p:.2g}"
    axes.set(title=title, ylabel="completion time (s)", ylim=(0, 1.08 * axes.get_ylim()[1]))
