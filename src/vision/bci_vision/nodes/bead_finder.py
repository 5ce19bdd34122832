"""One camera's images in; the beads out."""

from bci_core.nodes.base import run
from bci_vision.calibration import load_calibration
from bci_vision.nodes.finder import Finder
from bci_vision.workpieces.beads import BeadFinder, segmenter_of
from bci_vision.workpieces.settings import BeadFinderSettings


class BeadFinderNode(Finder[BeadFinderSettings]):
    def __init__(self) -> None:
        super().__init__("bead_finder", BeadFinderSettings)
        settings = self.settings
        calibration = load_calibration(settings.camera.calibration_file("camera"))
        finder = BeadFinder(settings, calibration, self.show, segmenter_of(settings))
        self.watch("camera", settings.camera, finder.see, finder.overlay)


def main() -> None:
    run(BeadFinderNode)


if __name__ == "__main__":
    main()
