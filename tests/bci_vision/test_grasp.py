import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage.measure import points_in_poly

from bci_vision.curves import resampled
from bci_vision.grasp import plan_grasp
from bci_vision.parts import Part
from bci_vision.settings import Gripper


def polygon(corners, degrees=0, at=(0, 0)):
    """In millimetres, with its centre at `at`."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return Part(np.array(at, float), np.array(corners) @ [[cos, sin], [-sin, cos]] + at)


def bar(length, width, degrees=0, at=(0, 0)):
    return polygon(np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) * (length / 2, width / 2), degrees, at)


def ring(radii, sides=None):
    angles = np.linspace(0, 2 * np.pi, sides or len(radii), endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)]) * np.reshape(radii, (-1, 1))


def plan(part, *neighbours, **options):
    return plan_grasp(part, neighbours, mm_per_unit=1, **options)


@pytest.mark.parametrize("degrees", [0, 17, 45, 100])
def test_a_bar_is_taken_across_its_middle(degrees):
    grasp = plan(bar(60, 12, degrees, at=(5, 7)))
    assert abs(np.cos(grasp.angle - np.radians(degrees))) < 0.02
    assert grasp.center == pytest.approx([5, 7], abs=1)
    assert (grasp.width, grasp.opening) == pytest.approx((12, 23), abs=0.1)
    assert np.linalg.norm(np.subtract(*grasp.fingers)) == pytest.approx(12 + 14, abs=0.1)


def test_a_nut_is_taken_by_its_flats():
    assert plan(polygon(ring(10, 6), 13)).width == pytest.approx(10 * np.sqrt(3), abs=0.1)


def test_no_grasp_is_an_answer():
    assert plan(bar(60, 22)) is None
    assert plan(bar(60, 12), bar(60, 12, at=(0, 20))) is None
    assert plan(Part(np.zeros(2), bar(60, 12).outline, clipped=True)) is None


def test_fingers_bolted_apart_take_wide_parts_and_not_narrow_ones():
    wide = Gripper(closed_mm=30)
    assert plan(bar(90, 40), gripper=wide).width == pytest.approx(40, abs=0.1)
    assert plan(bar(20, 12), gripper=wide) is None


def test_a_wedge_is_held_at_its_base_or_not_at_all():
    corners = np.array([(-40, -10), (40, -1), (40, 1), (-40, 10)])
    assert plan(polygon(corners)).offset[0] < -30
    assert plan(polygon(corners * [(1, 1.5), (1, 1), (1, 1), (1, 1.5)])) is None


def test_a_finger_goes_into_a_large_ring():
    grasp = plan(Part(np.zeros(2), ring(35, 90), (ring(27, 90),)))
    assert sorted(np.linalg.norm(grasp.fingers, axis=1) > 31) == [False, True]


def test_a_neighbour_narrows_the_opening_or_moves_the_grasp():
    assert plan(bar(60, 10), bar(60, 10, at=(0, 28))).opening == pytest.approx(16, abs=0.2)
    assert abs(plan(bar(80, 10), bar(6, 6, at=(0, 12))).offset[0]) >= 3 + 9.5


def test_the_seed_decides_and_the_unit_does_not():
    part = polygon(ring([9, 7, 8, 10, 6, 8, 9]))
    assert (plan(part, seed=3).fingers == plan(part, part, seed=3).fingers).all()
    assert len({plan(part, seed=seed).fingers.tobytes() for seed in range(5)}) > 1
    metres = plan_grasp(part.mapped(lambda mm: mm / 1024), mm_per_unit=1024).mapped(lambda m: m * 1024)
    assert np.allclose(metres.footprints, plan(part).footprints)
    assert metres.width == pytest.approx(plan(part).width)


SHAPES = st.lists(st.floats(3, 16), min_size=4, max_size=9).map(ring)


@settings(max_examples=100)
@given(SHAPES, st.floats(1, 3), SHAPES, st.floats(18, 45), st.floats(0, 360), st.integers(0, 9))
def test_fingers_never_overlap_the_part_or_a_neighbour(shape, stretch, other, distance, degrees, seed):
    part, neighbour = polygon(shape * (stretch, 1), degrees), polygon(other, at=(0, distance))
    if grasp := plan(part, neighbour, seed=seed):
        assert grasp.width + 2 <= grasp.opening <= 23
        rims = np.vstack([resampled(each.outline, 0.05, closed=True) for each in (part, neighbour)])
        for finger, corners in zip(grasp.fingers, grasp.footprints, strict=True):
            outwards = (finger - grasp.center) / np.linalg.norm(finger - grasp.center)
            inner = finger + (corners - finger) * 0.995
            for travel in (0, (grasp.opening - grasp.width) / 2):
                assert not points_in_poly(rims, inner + outwards * travel).any()
            assert points_in_poly(rims, corners - outwards * 0.35).any()
