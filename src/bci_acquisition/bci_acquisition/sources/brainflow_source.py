"""The source `brainflow`, as far as a task can be planned without its optional library."""

from bci_acquisition.sources import Items
from bci_acquisition.sources.settings import AcquisitionSettings


def is_live(settings: AcquisitionSettings) -> bool:
    board = settings.brainflow.board.lower()
    return not (board.startswith(("synthetic", "playback")) or board in ("-1", "-3"))


def read(settings: AcquisitionSettings) -> Items:
    from bci_acquisition.sources import brainflow

    return brainflow.read(settings)
