from itertools import islice

import cv2
import numpy as np
import pytest

from bci_core.errors import BciError
from bci_vision.camera import pictures_from
from bci_vision.nodes.images import image_topic
from bci_vision.photos import write_picture
from bci_vision.settings import CameraSettings

PICTURES = [np.full((48, 64, 3), (red, 30, 0), np.uint8) for red in (60, 130, 200)]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "photos").mkdir()
    for number, picture in enumerate(PICTURES):
        write_picture(picture, tmp_path / "photos" / f"{number}.png")
    return tmp_path / "photos"


def reds(source, **settings):
    pictures = pictures_from(CameraSettings(source=str(source), **settings))
    return [int(picture[0, 0, 0]) for picture in islice(pictures, 5)]


def test_files_play_in_order_once_or_for_ever(folder):
    assert reds(folder) == [60, 130, 200, 60, 130]
    assert reds(folder, loop=False) == [60, 130, 200]
    assert reds(folder / "1.png") == [130] * 5
    assert next(pictures_from(CameraSettings(source=str(folder), width_px=32))).shape == (24, 32, 3)


def test_a_video_plays(tmp_path):
    video = cv2.VideoWriter(str(tmp_path / "belt.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 10, (64, 48))
    for picture in PICTURES:
        video.write(picture[..., ::-1].copy())
    video.release()
    assert reds(tmp_path / "belt.avi", loop=False) == pytest.approx([60, 130, 200], abs=6)


def test_a_source_without_pictures_is_refused(tmp_path):
    causes = {tmp_path: "holds no picture", tmp_path / "gone.avi": "is no camera", 9999: "/dev/video9999"}
    for source, cause in causes.items():
        with pytest.raises(BciError, match=cause):
            reds(source)


def test_the_node_publishes_stamped_images(graph, folder):
    frames = graph.collect(image_topic("front/image_raw", reliable=False))
    graph.start("bci_vision.nodes.camera", source=str(folder), topic="front/image_raw", frame_id="front")
    graph.until(lambda: len({frame.picture.tobytes() for frame in frames}) == 3, "each picture")
    assert {frame.picture.tobytes() for frame in frames} == {picture.tobytes() for picture in PICTURES}
    assert frames[0].frame_id == "front"
    assert 0 < frames[0].stamp < frames[-1].stamp
