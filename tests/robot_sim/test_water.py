from math import atan, pi, radians, tan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot_sim.hand.water import Cylinder

CUP = Cylinder(0.035, 0.09)


@pytest.mark.parametrize(
    ("tilt", "volume"),
    [
        (0, CUP.volume),
        (radians(30), CUP.area * (CUP.height - CUP.radius * tan(radians(30)))),
        (atan(CUP.height / (2 * CUP.radius)), CUP.volume / 2),
        (atan(CUP.height / CUP.radius), 2 / 3 * CUP.radius**2 * CUP.height),  # the hoof of Archimedes
    ],
)
def test_the_volume_under_the_lip_is_that_of_geometry(tilt, volume):
    assert CUP.below(tilt, 0) == pytest.approx(volume, rel=1e-3)


@given(st.floats(0, CUP.volume), st.floats(0, 2 * pi))
def test_water_only_leaves_and_only_down_to_what_the_cup_keeps(water, tilt):
    left = water - CUP.pour(water, tilt, 0.01).volume
    assert min(water, CUP.keeps(tilt)) - 1e-12 <= left <= water


def test_a_steeper_cup_pours_faster_and_farther():
    gentle, steep = (CUP.pour(250e-6, radians(degrees), 0.01) for degrees in (50, 80))
    assert 0 < gentle.volume < steep.volume and 0 < gentle.throw(0.05) < steep.throw(0.05)
