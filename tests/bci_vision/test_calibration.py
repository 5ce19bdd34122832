import re
from pathlib import Path

import cv2
import numpy as np
import pytest

from bci_core.errors import BciError
from bci_vision.board import calibrate, write_board
from bci_vision.calibration import load_calibration, save_calibration
from bci_vision.settings import BoardPlacement
from support.board import board_photo

SAMPLE = Path(__file__).parent / "samples" / "table-1.yaml"
PIXELS = [(x, y) for x in (300, 640, 1000) for y in (150, 400, 650)]


def test_a_slanted_photo_of_the_board_places_pixels_within_a_fifth_of_a_millimetre(tmp_path):
    photo, truth = board_photo()
    table = calibrate(photo, BoardPlacement())
    assert np.abs(1000 * table.to_table(PIXELS) - truth(PIXELS)).max() < 0.2
    assert np.allclose(table.to_pixels(table.to_table(PIXELS)), PIXELS)
    save_calibration(table, tmp_path / "table.yaml")
    assert load_calibration(tmp_path / "table.yaml") == table


def test_the_placement_moves_turns_and_scales_the_board():
    photo, truth = board_photo()
    table = calibrate(photo, BoardPlacement(square_mm=15, origin_mm=(200, -50), angle_deg=90))
    x, y = truth(PIXELS).T / 2
    assert np.abs(1000 * table.to_table(PIXELS) - np.column_stack([200 - y, x - 50])).max() < 0.2


def test_a_hidden_mirrored_or_curled_board_is_refused():
    photo, _ = board_photo()
    for unusable in (np.full_like(photo, 128), photo[:, ::-1].copy(), photo[:260]):
        with pytest.raises(BciError, match="inner corners are visible"):
            calibrate(unusable, BoardPlacement())
    rows, columns = np.indices(photo.shape, np.float32)
    with pytest.raises(BciError, match="flatten the page"):
        calibrate(cv2.remap(photo, columns, rows + 12 * np.sin(columns / 110), 1), BoardPlacement())


def test_the_page_prints_at_its_true_size(tmp_path):
    write_board(tmp_path / "board.pdf")
    points = re.search(rb"MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", (tmp_path / "board.pdf").read_bytes()).groups()
    assert [float(side) * 25.4 / 72 for side in points] == pytest.approx([279, 210])


def test_version_1_reads():
    table = load_calibration(SAMPLE)
    assert table.to_table([100, 40]) == pytest.approx([0.15, 0.1])
    assert table.mm_per_px() == pytest.approx(0.5)
    table.check(np.zeros((480, 640)))
    with pytest.raises(BciError, match="640 × 480, not 480 × 640"):
        table.check(np.zeros((640, 480, 3)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version: 1", "version: 3", "upgrade the suite"),
        ("version: 1", "", "not a table calibration"),
        ("-0.0005", "0", "singular"),
        ("0.12", "nan", "homography"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, old, new, cause):
    (tmp_path / "table.yaml").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(BciError, match=cause):
        load_calibration(tmp_path / "table.yaml")
