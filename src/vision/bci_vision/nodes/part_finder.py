"""The front and rear cameras' images in; the parts on the belt out."""

from functools import partial

from bci_core.nodes.base import run
from bci_vision.calibration import load_calibration
from bci_vision.nodes.finder import Finder
from bci_vision.workpieces.parts import PartFinder
from bci_vision.workpieces.settings import PartFinderSettings


class PartFinderNode(Finder[PartFinderSettings]):
    def __init__(self) -> None:
        super().__init__("part_finder", PartFinderSettings)
        front, rear = self.settings.front_camera, self.settings.rear_camera
        first = load_calibration(front.calibration_file("front_camera"))
        second = load_calibration(rear.calibration_file("rear_camera"))
        finder = PartFinder(self.settings, first, second, self.show)
        self.watch("front_camera", front, finder.see_front, partial(finder.overlay, rear=False))
        self.watch("rear_camera", rear, finder.see_rear, partial(finder.overlay, rear=True))


def main() -> None:
    run(PartFinderNode)


if __name__ == "__main__":
    main()
