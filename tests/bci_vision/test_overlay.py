import numpy as np

from bci_vision.beads import Bead
from bci_vision.grasp import plan_grasp
from bci_vision.overlay import draw_beads, draw_parts
from bci_vision.parts.part import part_in


def test_only_a_marked_bead_is_filled_and_the_picture_is_kept():
    picture = np.zeros((100, 200, 3), np.uint8)
    beads = [Bead(np.array([(40.0, y), (180, y)]), 12) for y in (30, 70)]
    drawn = draw_beads(picture, beads, marked=[1]).any(axis=2)
    assert drawn[[30, 35, 70, 75], 100].tolist() == [True, False, True, True]
    assert not picture.any()


def test_a_part_shows_its_centre_outline_and_fingers():
    mask = np.zeros((120, 120), bool)
    mask[55:66, 30:91] = True
    part, picture = part_in(mask), np.zeros(mask.shape, np.uint8)
    grasp = plan_grasp(part, mm_per_unit=1)
    x, y = np.rint(grasp.footprints.reshape(-1, 2)).astype(int).T
    assert draw_parts(picture, [part], [grasp])[y, x].any(axis=1).all()
    assert draw_parts(picture, [part], [None]).any(axis=2)[[60, 55, 41], 60].tolist() == [True, True, False]
