"""Where the channels lie on the scalp, by their names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
from matplotlib.axes import Axes

from bci_acquisition.channels import canonical
from bci_decoding.analyses import log
from bci_decoding.windows import Floats

_FEWEST, _DENSE = 4, 30


@dataclass(frozen=True, eq=False)
class Head:
    """`placed` numbers the channels that have a position."""

    info: mne.Info
    placed: list[int]

    def plot(self, axes: Axes, values: Floats, **options: Any) -> Any:
        """MNE's scalp map of a value for each channel."""
        # Between few electrodes, cubic interpolation makes up peaks.
        if len(self.placed) < _DENSE:
            options |= {"image_interp": "linear", "extrapolate": "local", "sensors": True}
        return mne.viz.plot_topomap(
            values[self.placed], self.info, axes=axes, contours=0, sphere=0.095, show=False, **options
        )[0]


def head_of(names: Sequence[str]) -> Head | None:
    """None if too few have a position for a map."""
    montage = mne.channels.make_standard_montage("easycap-M1")
    known = {canonical(name): name for name in montage.ch_names}
    placed = [number for number, name in enumerate(names) if canonical(name) in known]
    if len(placed) < _FEWEST:
        log.warning(f"a scalp map needs {_FEWEST} channels with 10-10 names such as C3, so these are bars")
        return None
    if lost := [name for name in names if canonical(name) not in known]:
        log.warning(f"not on the scalp maps, for want of a position: {', '.join(lost)}")
    info = mne.create_info([known[canonical(names[number])] for number in placed], 1.0, "eeg")
    return Head(info.set_montage(montage), placed)


def plot_bars(axes: Axes, values: Floats, names: Sequence[str]) -> None:
    """What stands in for a scalp map."""
    axes.bar(range(len(names)), values, color=["#B2182B" if value > 0 else "#2166AC" for value in values])
    step = -(-len(names) // 16)
    axes.set_xticks(range(0, len(names), step), [name[:10] for name in names[::step]], rotation=90, size=7)
