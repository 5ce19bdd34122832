import numpy as np
import pytest

from bci_core.errors import BciError
from bci_core.workpieces import WeldProcedure
from bci_vision.calibration import TableCalibration
from bci_vision.pictures import Frame
from bci_vision.workpieces.parts import PartFinder
from bci_vision.workpieces.preview import seam_heights
from bci_vision.workpieces.settings import PartFinderSettings
from robot_sim.youbot.cameras import FRONT_VIEW, REAR_VIEW
from robot_sim.youbot.parts import Block
from support.youbot import cell_of


def test_a_bead_keeps_its_name_until_it_moves(tmp_path):
    cell = cell_of("weld", tmp_path)
    picture = cell.world.pictures()["camera"]

    def names(picture):
        return {piece.name for piece in cell.finder.see(Frame(0.0, picture)).pieces}

    first = names(picture)
    assert len(first) == 4 and set(cell.pictures) == {"workpiece", *first, *(f"{n}/preview" for n in first)}
    assert names(picture - 20) == first
    assert not names(np.roll(picture, 10, axis=0)) & first


@pytest.mark.parametrize(
    ("changes", "width_mm", "height_mm"),
    [({}, 6.1, 2.0), ({"stand_off_mm": 19.05}, 3.05, 2.0), ({"speed_mm_s": 11.86}, 6.1, 1.0)],
)
def test_the_preview_narrows_with_distance_and_flattens_with_speed(changes, width_mm, height_mm):
    path = np.array([(-20.0, 50.0), (60.0, 50.0)])
    section = seam_heights((100, 100), path, 0.1, WeldProcedure(**changes))[:, 30]
    assert (0.1 * (section > 0).sum(), section.max()) == pytest.approx((width_mm, height_mm), abs=0.1)


def test_a_part_keeps_its_name_between_the_cameras_and_under_the_gripper():
    views, photos = (FRONT_VIEW, REAR_VIEW), []
    calibrations = (TableCalibration.from_homography(view.homography, view.shape[::-1]) for view in views)
    finder = PartFinder(PartFinderSettings(), *calibrations, photos.append)
    found = {}
    for time in (time for time in np.arange(0, 17, 0.3) if not 2.5 < time < 3.5):
        y, frames = -0.51 + 0.04 * time, []
        for view in views:
            picture = np.full((*view.shape, 3), 30, np.uint8)
            view.fill(picture, Block(30, 8, turn=1.0).outline() + np.array([0.22, y]), (200, 200, 200))
            view.fill(picture, Block(60, 60).outline() + np.array([0.22, -0.04]), (30, 30, 30))
            view.fill(picture, Block(20, 20).outline() + np.array([0.245, 0.09]), (250, 130, 10))
            frames.append(Frame(time, picture))
        finder.see_front(frames[0])
        found[y] = finder.see_rear(frames[1]).pieces
    assert [photo.frame_id for photo in photos] == ["part_1"]
    assert {piece.name for pieces in found.values() for piece in pieces} == {"part_1"}
    assert found[max(found)] == ()
    for y, pieces in found.items():
        if -0.1 < y < 0.05:
            assert pieces[0].position == pytest.approx((0.22, y), abs=0.001)
            assert np.cos(pieces[0].grasp_angle - 1.0) == pytest.approx(0, abs=0.1)
        assert y > -0.2 or not any(piece.tracked for piece in pieces)


def test_a_camera_without_a_calibration_is_named():
    with pytest.raises(BciError, match=r"rear_camera\.calibration is not set"):
        PartFinderSettings().rear_camera.calibration_file("rear_camera")
