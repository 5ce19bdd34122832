"""One camera's images in; the beads out."""

from pathlib import Path

from bci_core.nodes.base import run
from bci_vision.beads.ridges import ridge_mask
from bci_vision.beads.segmenter import load_segmenter
from bci_vision.calibration import load_calibration
from bci_vision.nodes.finder import Finder
from bci_vision.workpieces.beads import BeadFinder
from bci_vision.workpieces.settings import BeadFinderSettings


class BeadFinderNode(Finder[BeadFinderSettings]):
    def __init__(self) -> None:
        super().__init__("bead_finder", BeadFinderSettings)
        settings = self.settings
        calibration = load_calibration(settings.camera.calibration_file("camera"))
        segmenter = load_segmenter(Path(settings.segmenter).expanduser()) if settings.segmenter else None
        finder = BeadFinder(settings, calibration, self.show, segmenter or ridge_mask)
        self.watch("camera", settings.camera, finder.see, finder.overlay)


def main() -> None:
    run(BeadFinderNode)


if __name__ == "__main__":
    main()
