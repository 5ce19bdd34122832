"""A USB camera or files in; sensor_msgs/Image out."""

import time

from bci_core.nodes.base import BaseNode, run
from bci_vision.camera import device_of, pictures_from
from bci_vision.nodes.images import image_topic
from bci_vision.pictures import Frame
from bci_vision.settings import CameraSettings


class CameraNode(BaseNode[CameraSettings]):
    def __init__(self) -> None:
        super().__init__("camera", CameraSettings)
        self._pictures = pictures_from(self.settings)
        self._send = self.sender(image_topic(self.settings.topic))
        self._period, self._due = 1 / self.settings.rate_hz, 0.0
        self._live = device_of(self.settings.source) is not None
        # A camera is read as fast as it delivers: a picture left in its queue would be older than its stamp.
        self.every(0.001 if self._live else self._period, self._take)

    def _take(self) -> None:
        picture, now = next(self._pictures, None), time.monotonic()
        if picture is None:
            self.finished = True
        elif not self._live or now >= self._due:
            self._due = max(self._due + self._period, now)
            self._send(Frame(self.now(), picture, self.settings.frame_id))

    def close(self) -> None:
        self._pictures.close()


def main() -> None:
    run(CameraNode)


if __name__ == "__main__":
    main()
