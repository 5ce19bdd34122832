"""All pictures are synthetic."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np
import pytest
from sensor_msgs.msg import CameraInfo

from bci_core.errors import BciError
from bci_vision.board import board_page, calibrate, fit_lens
from bci_vision.calibration import load_calibration, save_calibration
from bci_vision.lens import Lens, read_camera_info
from bci_vision.nodes.camera_info import published_lens
from bci_vision.settings import BoardPlacement

SIZE, FOCAL, K1 = (960, 540), 700, -0.1
MATRIX = [FOCAL, 0, 480, 0, FOCAL, 270, 0, 0, 1]
LENS = Lens(size_px=SIZE, focal_px=(FOCAL, FOCAL), centre_px=(480, 270), coefficients=(K1, 0, 0, 0, 0))
FAR = np.array([(40.0, 40), (900, 490), (480, 270)])


def on_page(pixels, turn, middle_mm):
    """Millimetres from the board's origin, with the board's middle at `middle_mm` from the camera."""
    bent = (pixels - (480, 270)) / FOCAL
    rays = bent
    for _ in range(12):
        rays = bent / (1 + K1 * (rays**2).sum(axis=-1, keepdims=True))
    pose = np.column_stack([cv2.Rodrigues(np.array(turn, float))[0][:, :2], middle_mm])
    return cv2.perspectiveTransform(rays.reshape(1, -1, 2), np.linalg.inv(pose)).reshape(rays.shape) * (
        1,
        -1,
    ) + (120, 75)


def photo(turn, middle_mm):
    page = cv2.resize(board_page(), (558, 420), interpolation=cv2.INTER_AREA)
    mm = on_page(np.indices(SIZE).T.astype(float), turn, middle_mm)
    source = ((mm * (1, -1) + (19.5, 180)) * 2 - 0.5).astype(np.float32)
    return cv2.remap(cv2.GaussianBlur(page, (0, 0), 0.8), source, None, cv2.INTER_LINEAR, borderValue=120)


TABLE = ((0.1, 0, 0), (0, 0, 560))


def error_mm(table):
    return np.abs(1000 * table.to_table(FAR) - on_page(FAR, *TABLE)).max()


def test_a_small_board_hides_the_lens_and_gets_a_warning(caplog):
    table = calibrate(photo(*TABLE), BoardPlacement())
    assert table.error_mm < 0.2 and error_mm(table) > 10
    assert "the board covers 11 % of the picture" in caplog.text and "--views" in caplog.text


def test_with_the_lens_the_far_corners_are_right(tmp_path):
    table = calibrate(photo(*TABLE), BoardPlacement(), LENS)
    assert error_mm(table) < 1.5
    assert table.to_pixels(table.to_table(FAR)) == pytest.approx(FAR, abs=1e-3)
    save_calibration(table, tmp_path / "table.yaml")
    assert load_calibration(tmp_path / "table.yaml") == table
    with pytest.raises(BciError, match="960 × 540, not 900 × 540"):
        calibrate(photo(*TABLE)[:, :900], BoardPlacement(), LENS)


def test_several_views_give_the_lens(caplog):
    poses = [((0.3 * y, 0.3 * x, 0.1), (160 * x, 70 * y, 430)) for x in (-1, 0, 1) for y in (-1, 1)]
    views = [(f"{number}.png", photo(*pose)) for number, pose in enumerate(poses)]
    lens = fit_lens([*views, ("blank.png", np.zeros(SIZE[::-1], np.uint8))])
    assert lens.straightened(FAR) == pytest.approx(LENS.straightened(FAR), abs=2)
    assert "blank.png is left out" in caplog.text and "views cover" not in caplog.text
    with pytest.raises(BciError, match="4 or more views"):
        fit_lens(views[:3])


@pytest.mark.parametrize(
    ("model", "coefficients"),
    [("equidistant", (0.1, -0.02, 0, 0)), ("rational_polynomial", (0.3, 0, 0, 0, 0, 0.4, 0, 0))],
)
def test_other_models_straighten_what_they_bend(model, coefficients):
    lens = LENS.model_copy(update={"model": model, "coefficients": coefficients})
    assert np.abs(lens.bent(FAR) - FAR).max() > 5
    assert lens.straightened(lens.bent(FAR)) == pytest.approx(FAR, abs=1e-3)


CALIBRATION_FILE = f"""image_width: 960
image_height: 540
camera_name: narrow_stereo
camera_matrix: {{rows: 3, cols: 3, data: {MATRIX}}}
distortion_model: plumb_bob
distortion_coefficients: {{rows: 1, cols: 5, data: [-0.1, 0., 0., 0., 0.]}}
"""
ECHO = f"height: 540\nwidth: 960\ndistortion_model: plumb_bob\nd: [-0.1, 0, 0, 0, 0]\nk: {MATRIX}\n---\n"


@pytest.mark.parametrize("text", [CALIBRATION_FILE, ECHO])
def test_camera_info_is_read_as_ros_writes_it(tmp_path, text):
    (tmp_path / "ost.yaml").write_text(text)
    assert read_camera_info(tmp_path / "ost.yaml") == LENS


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("700", "0", "not been calibrated"),
        ("k:", "r:", "is no CameraInfo"),
        ("plumb_bob", "equidistant", "has 4"),
    ],
)
def test_bad_camera_info_is_refused(tmp_path, old, new, cause):
    (tmp_path / "ost.yaml").write_text(ECHO.replace(old, new))
    with pytest.raises(BciError, match=cause):
        read_camera_info(tmp_path / "ost.yaml")


def test_camera_info_is_taken_from_its_topic(graph):
    info = CameraInfo(width=960, height=540, k=np.array(MATRIX, float), d=[K1, 0.0, 0.0, 0.0, 0.0])
    publisher = graph.probe.create_publisher(CameraInfo, "camera_info", 1)
    graph.probe.create_timer(0.1, lambda: publisher.publish(info))
    with ThreadPoolExecutor() as pool:
        lens = pool.submit(published_lens, publisher.topic_name)
        graph.until(lens.done)
    assert lens.result() == LENS


def test_version_2_reads():
    table = load_calibration(Path(__file__).parent / "samples" / "table-2.yaml")
    assert table.lens == LENS and error_mm(table) < 1.5
