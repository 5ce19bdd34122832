"""One label's gOPDC: which pairs are edges, and their picture."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from bci_decoding.analyses.finding import Row
from bci_decoding.analyses.panels import COLOURS, TIME_AXIS, fitting, panels, short_name
from bci_decoding.preprocessing.windows import Floats

MIXING_LIMIT = "where channels mix their sources, as on the scalp, a true coupling also gives false edges"
_CURVES = 4
_MOST_TICKS = 22


@dataclass(frozen=True, eq=False)
class Flow:
    """`curves` is (gOPDC and asymmetry, times, bands, to, from). Their limits are (bands, to, from)."""

    trials: int
    times: Floats
    curves: Floats
    threshold: Floats | None
    mixing_limit: Floats

    @cached_property
    def means(self) -> Floats:
        return self.curves.mean(axis=1)

    @cached_property
    def lagged(self) -> NDArray[np.bool_]:
        """Where instantaneous mixing cannot explain the pair."""
        return np.asarray(self.means[1] > self.mixing_limit)

    @cached_property
    def edges(self) -> NDArray[np.bool_]:
        return self.lagged & (self.means[0] > (np.inf if self.threshold is None else self.threshold))

    @cached_property
    def ranks(self) -> Floats:
        """Edges first, then by how far gOPDC exceeds rest's. Without rest, lagged pairs first."""
        own = self.lagged if self.threshold is None else self.edges - self.threshold
        return self.means[0] + own - np.eye(own.shape[-1])

    def pairs(self) -> Iterator[tuple[tuple[int, ...], Row]]:
        for at, value in np.ndenumerate(self.means[0]):
            if at[1] == at[2]:
                continue
            row = {
                "gopdc": value,
                "threshold": None,
                "time_above": None,
                "lagged": self.lagged[at],
                "edge": None,
            }
            if self.threshold is not None:
                above = (self.curves[0, :, at[0], at[1], at[2]] > self.threshold[at]).mean()
                row |= {"threshold": self.threshold[at], "time_above": above, "edge": self.edges[at]}
            yield at, row


def draw_flows(
    figure: Figure, flows: dict[str, Flow], channels: list[str], bands: list[str], cued: bool
) -> None:
    labels = fitting(list(flows))
    grid = panels(figure, len(labels), len(bands) + 1, (3.5, 3.1))
    step = -(-len(channels) // _MOST_TICKS)
    ticks = range(0, len(channels), step), [short_name(name) for name in channels[::step]]
    for line, (label, text) in zip(grid, labels.items(), strict=True):
        flow = flows[label]
        top = np.percentile(flow.means[0], 99.8)
        for b, axes in enumerate(line[:-1]):
            image = axes.imshow(flow.means[0, b], cmap="Blues", vmin=0, vmax=top)
            size = min(150 / len(channels), 7) ** 2
            axes.scatter(*np.nonzero(flow.edges[b])[::-1], size, COLOURS[1], linewidths=0)
            axes.set_xticks(*ticks, rotation=90, size=7)
            axes.set_yticks(*ticks, size=7)
            axes.set(title=f"{text}, {bands[b]} (n = {flow.trials})", xlabel="from", ylabel="" if b else "to")
        name = "mean gOPDC" + "; dots are edges" * (flow.threshold is not None)
        figure.colorbar(image, ax=line[-2], label=name, shrink=0.85)
        _draw_curves(line[-1], flow, channels, bands)
        line[-1].set_xlabel(TIME_AXIS if cued else "time in a stretch (s)")
    figure.supxlabel(f"Read with care: {MIXING_LIMIT}.", size=9, style="italic")


def _draw_curves(axes: Axes, flow: Flow, channels: list[str], bands: list[str]) -> None:
    rank = flow.ranks
    for colour, number in zip(COLOURS[:_CURVES], np.argsort(-rank, axis=None), strict=False):
        b, p, q = np.unravel_index(number, rank.shape)
        if p != q:
            name = f"{short_name(channels[q])} → {short_name(channels[p])}, {bands[b]}"
            axes.plot(flow.times, flow.curves[0, :, b, p, q], color=colour, label=name)
            if flow.threshold is not None:
                axes.axhline(float(flow.threshold[b, p, q]), color=colour, linestyle=":", linewidth=1)
    title = (
        "strongest pairs, lagged ones first"
        if flow.threshold is None
        else "most above rest's threshold (dotted)"
    )
    axes.set(title=title, ylim=(0, 1.5 * axes.get_ylim()[1]))
    axes.legend(fontsize=7, loc="upper left")
