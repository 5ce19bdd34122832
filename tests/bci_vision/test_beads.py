"""All pictures are synthetic."""

import cv2
import numpy as np
import pytest

from bci_vision.beads import beads_in_mask, find_beads
from bci_vision.beads.boxes import read_boxes, score
from bci_vision.photos import read_photo
from support.beads import LAYOUTS, error_px, line, mask_of, photo_of, turn, welded_plates


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(
    ("degrees", "width", "ragged"), [(0, 7, False), (45, 15, False), (20, 9, True), (110, 14, True)]
)
def test_masks_give_the_right_beads_within_one_and_a_half_pixels(name, degrees, width, ragged):
    lines = turn(LAYOUTS[name], degrees)
    beads = beads_in_mask(mask_of(lines, width, ragged))
    assert error_px(beads, lines) <= 1.5
    for bead in beads:
        assert np.linalg.norm(np.diff(bead.points, axis=0), axis=1).max() <= 1.001
        assert bead.width == pytest.approx(width, abs=2)
    # A bead that doubled back on itself would be longer.
    true_length = sum(np.linalg.norm(np.diff(points, axis=0), axis=1).sum() for points in lines)
    assert sum(bead.length for bead in beads) == pytest.approx(true_length, rel=0.04)
    assert sum(bead.closed for bead in beads) == sum(np.allclose(each[0], each[-1]) for each in lines)


@pytest.mark.parametrize("name", ["wave", "crossing at 60", "T", "grid", "ring and line"])
@pytest.mark.parametrize(("width", "contrast"), [(6, 60), (14, -45)])
def test_the_ridge_detector_finds_light_and_dark_beads_and_not_the_plate(name, width, contrast):
    lines = turn(LAYOUTS[name], 25)
    assert error_px(find_beads(photo_of(lines, width, contrast)), lines) <= 1.5


def test_beads_that_differ_from_the_plate_only_in_colour():
    lines = LAYOUTS["T"]
    picture = np.where(mask_of(lines, 10)[..., None], (170, 110, 60), (120, 120, 140)).astype(np.uint8)
    assert error_px(find_beads(picture), lines) <= 1.5


@pytest.mark.parametrize(("width", "scale"), [(1, 1), (2, 1), (40, 2), (60, 8)])
def test_thin_and_wide_beads(width, scale):
    lines = [np.rint(points[[0, -1]] * scale) for points in turn(LAYOUTS["crossing at 60"], 10)]
    mask = cv2.polylines(np.zeros((400 * scale,) * 2, np.uint8), np.int32(lines), False, 1, width)
    assert error_px(beads_in_mask(mask), lines) <= 1.5


def test_a_bead_that_leaves_the_picture_is_followed_to_the_edge():
    lines = [line((0, 100), (399, 250))]
    assert error_px(beads_in_mask(mask_of(lines, 12)), lines) <= 1.5


def test_a_crack_does_not_part_a_bead_but_a_gap_does():
    mask = mask_of(LAYOUTS["line"], 14)
    mask[:, 198:202] = False
    assert error_px(beads_in_mask(mask), LAYOUTS["line"]) <= 1.5
    mask[:, 190:210] = False
    assert len(beads_in_mask(mask)) == 2


def test_nothing_is_found_where_there_is_nothing():
    blot = cv2.circle(np.zeros((200, 200), np.uint8), (100, 100), 40, 1, cv2.FILLED)
    for mask in (blot, np.zeros((50, 50)), np.ones((50, 50)), np.ones((1, 1))):
        assert beads_in_mask(mask) == []
    for picture in (photo_of(LAYOUTS["line"], 10, contrast=0), blot * 200, np.zeros((1, 1, 3), np.uint8)):
        assert find_beads(picture) == []


@pytest.mark.parametrize("angle", [0, 37, 90])
def test_rippled_beads_are_found_and_not_their_plates_or_the_gap_between(angle):
    picture, lines = welded_plates(angle, angle)
    found = find_beads(picture)
    assert error_px(found, lines) < 4 and min(bead.confidence for bead in found) > 0.7


def test_a_plate_without_a_bead_gives_only_a_doubtful_one():
    picture, lines = welded_plates(rippled=(True, False))
    assert error_px(find_beads(picture), lines) < 4
    assert len(find_beads(picture, least_confidence=0)) > 1


def test_a_close_up_shows_no_table():
    picture, lines = welded_plates(rippled=(True, False))
    assert error_px(find_beads(picture[75:325, 75:165]), [lines[0][6:-6] - 75]) < 4


def test_the_edge_of_a_table_is_doubtful():
    picture = np.full((400, 400), 160, np.uint8)
    picture[:, 300:310], picture[:, 310:] = 230, 40
    assert find_beads(picture) == []


def test_real_welds(data):
    photos = [path for name in ("set1", "set2") for path in sorted(data.glob(f"welds/{name}/2-*.jpg"))[::8]]
    result = score(
        (find_beads(picture := read_photo(path)), read_boxes(path.with_suffix(".txt")), picture.shape)
        for path in photos
    )
    assert result.boxes > 50 and min(result.recall, result.precision) > 0.6
