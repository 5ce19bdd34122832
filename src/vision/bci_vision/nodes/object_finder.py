"""A camera's images in; objects and places out, and the picture with the skill's plan on it."""

from bci_core.messages import ControlState
from bci_core.nodes.base import BaseNode, run
from bci_core.nodes.pick_and_place_topics import DIALOGUE, OBJECTS
from bci_core.nodes.topics import CONTROL_STATE
from bci_core.pick_and_place import Dialogue
from bci_vision.calibration import load_calibration
from bci_vision.nodes.finder import watch_camera
from bci_vision.objects.finder import ObjectFinder
from bci_vision.objects.settings import ObjectFinderSettings
from bci_vision.overlay import draw_dialogue
from bci_vision.pictures import Frame, Picture


class ObjectFinderNode(BaseNode[ObjectFinderSettings]):
    def __init__(self) -> None:
        super().__init__("object_finder", ObjectFinderSettings)
        self._calibration = load_calibration(self.settings.camera.calibration_file("camera"))
        self._finder = ObjectFinder(self.settings, self._calibration)
        self._send = self.sender(OBJECTS)
        self._dialogue, self._highlighted = Dialogue(), ""
        self.listen(DIALOGUE, self._on_dialogue)
        self.listen(CONTROL_STATE, self._on_state)
        watch_camera(self, "camera", self.settings.camera, self._see, self._draw)

    def _on_dialogue(self, dialogue: Dialogue) -> None:
        self._dialogue = dialogue

    def _on_state(self, status: ControlState) -> None:
        self._highlighted = status.selection

    def _see(self, frame: Frame) -> None:
        if seen := self._finder.see(frame):
            self._send(seen)

    def _draw(self, picture: Picture) -> Picture:
        return draw_dialogue(picture, self._calibration, self._dialogue, self._highlighted)


def main() -> None:
    run(ObjectFinderNode)


if __name__ == "__main__":
    main()
