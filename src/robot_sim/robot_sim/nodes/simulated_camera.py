"""The scene in; images out, where a camera's driver would give them."""

import time

from bci_core.nodes.base import LowLatencyNode, run
from bci_vision.nodes.images import image_topic
from bci_vision.pictures import Frame
from robot_sim.camera import SimulatedCamera, SimulatedCameraSettings
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.scene import Scene


class SimulatedCameraNode(LowLatencyNode[SimulatedCameraSettings]):
    urgent = False
    shared_memory = True

    def __init__(self) -> None:
        super().__init__("simulated_camera", SimulatedCameraSettings)
        self._camera = SimulatedCamera(self.settings)
        self._send = self.sender(image_topic("camera/image_raw"))
        self._due = 0.0
        self.listen(SCENE, self._photograph)

    def _photograph(self, scene: Scene) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + 1 / self.settings.rate_hz
            self._send(Frame(self.now(), self._camera.picture(scene)))


def main() -> None:
    run(SimulatedCameraNode)


if __name__ == "__main__":
    main()
