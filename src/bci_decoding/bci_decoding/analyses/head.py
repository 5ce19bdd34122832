"""Where the channels lie on the scalp, by their names."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Circle

from bci_core.channels import canonical
from bci_core.text import printable
from bci_decoding.analyses import log
from bci_decoding.analyses.panels import short_name
from bci_decoding.preprocessing.windows import Floats

_FEWEST, _DENSE = 4, 19
_RADIUS_M, _DISC_M = 0.095, 0.0115


@dataclass(frozen=True, eq=False)
class Head:
    """`placed` numbers the channels that have a position."""

    info: mne.Info
    placed: list[int]

    def plot(self, axes: Axes, values: Floats, colours: ScalarMappable) -> None:
        """MNE's scalp map of a value for each channel."""
        own, options = values[self.placed], {"axes": axes, "sphere": _RADIUS_M, "show": False}
        if len(own) >= _DENSE:
            mne.viz.plot_topomap(own, self.info, cmap=colours.cmap, cnorm=colours.norm, contours=0, **options)
            return
        # Between few electrodes, interpolation makes up shapes, and fails if they lie on a circle.
        mne.viz.plot_sensors(self.info, **options)
        for place, colour in zip(
            np.asarray(axes.collections[0].get_offsets()), colours.to_rgba(own), strict=True
        ):
            axes.add_patch(
                Circle(place, _DISC_M, facecolor=colour, edgecolor="0.4", lw=0.5, zorder=3, clip_on=False)
            )
        axes.collections[0].remove()


def around_zero(most: float) -> ScalarMappable:
    """Blue below zero, and red above."""
    return ScalarMappable(Normalize(-most, most), "RdBu_r")


def head_of(names: Sequence[str]) -> Head | None:
    """None if too few have a position for a map."""
    montage = mne.channels.make_standard_montage("easycap-M1")
    known = {canonical(name): name for name in montage.ch_names}
    placed = [number for number, name in enumerate(names) if canonical(name) in known]
    # Among a cap's own names, such as A1 to H16, the few like C3 are not at the places of those names.
    if len(placed) < (needed := max(_FEWEST, (len(names) + 1) // 2)):
        log.warning(f"a scalp map needs {needed} channels with 10-10 names such as C3, so these are bars")
        return None
    if lost := [name for name in names if canonical(name) not in known]:
        log.warning(f"not on the scalp maps, for want of a position: {printable(', '.join(lost), 200)}")
    info = mne.create_info([known[canonical(names[number])] for number in placed], 1.0, "eeg")
    return Head(info.set_montage(montage), placed)


def plot_bars(axes: Axes, values: Floats, names: Sequence[str]) -> None:
    """What stands in for a scalp map."""
    axes.bar(range(len(names)), values, color=["#B2182B" if value > 0 else "#2166AC" for value in values])
    axes.axhline(0, color="0.3", linewidth=0.7)
    step = -(-len(names) // 16)
    axes.set_xticks(
        range(0, len(names), step), [short_name(name) for name in names[::step]], rotation=90, size=7
    )
