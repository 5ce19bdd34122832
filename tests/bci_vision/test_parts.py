import cv2
import numpy as np
import pytest

from bci_vision.parts import find_parts

CENTERS = [(110, 120), (250, 330), (270, 130), (480, 260)]


def scene(surface, colour, light=(1, 1)):
    """Synthetic: a bar, a ring and a disc side by side across the belt, and a square."""
    picture = np.full((480, 640, 3), surface, np.uint8)
    cv2.fillPoly(picture, [np.rint(cv2.boxPoints((CENTERS[0], (120, 30), 30))).astype(np.int32)], colour)
    cv2.circle(picture, CENTERS[1], 35, colour, 16)
    cv2.circle(picture, CENTERS[2], 24, colour, cv2.FILLED)
    cv2.rectangle(picture, (440, 220), (520, 300), colour, cv2.FILLED)
    lit = picture * np.linspace(*light, 640)[:, None]
    return (lit + np.random.default_rng(0).normal(0, 3, lit.shape)).clip(0, 255).astype(np.uint8)


def centers(picture, method="contrast"):
    return np.reshape([part.center for part in find_parts(picture, method)], (-1, 2))


def plain(level=40):
    return np.full((480, 640), level, np.uint8)


@pytest.mark.parametrize(
    ("surface", "colour"),
    [((20,) * 3, (200,) * 3), ((230,) * 3, (140,) * 3), ((60, 130, 60), (190, 60, 90))],
    ids=["dark", "light", "colour"],
)
@pytest.mark.parametrize("light", [(1, 1), (0.35, 1.05)])
def test_parts_on_any_surface_in_uneven_light(surface, colour, light):
    parts = find_parts(scene(surface, colour, light))
    assert np.array([part.center for part in parts]) == pytest.approx(np.array(CENTERS), abs=1)
    assert [len(part.holes) for part in parts] == [0, 1, 0, 0]
    assert np.ptp(parts[3].outline, axis=0) == pytest.approx([81, 81], abs=2)


def test_parts_that_touch_are_two_but_a_spanner_is_one():
    picture = plain()
    for center in ((100, 100), (160, 100), (100, 300), (300, 300)):
        cv2.circle(picture, center, 30, 200, cv2.FILLED)
    picture[290:311, 100:300] = picture[80:161, 400:431] = picture[80:161, 437:468] = 200
    expected = [(100, 100), (160, 100), (200, 300), (415, 120), (452, 120)]
    assert centers(picture) == pytest.approx(np.array(expected), abs=1)


def test_a_large_part_and_one_of_two_tones_are_whole():
    picture = plain()
    picture[60:401, 60:401] = picture[100:201, 480:521] = 230
    picture[201:301, 480:521] = 95
    large, toned = find_parts(picture)
    assert large.center == pytest.approx([230, 230], abs=1)
    assert np.ptp(toned.outline, axis=0) == pytest.approx([41, 201], abs=2)
    assert toned.center == pytest.approx([500, 200], abs=2)


def test_rails_and_a_shadow_are_no_parts_and_what_enters_is_clipped():
    picture = plain(120)
    picture[:50] = picture[430:] = 220
    picture[200:241, :60] = picture[200:241, 200:261] = picture[200:241, 500:561] = 20
    picture[:, 400:] //= 2
    parts = find_parts(picture)
    assert [part.clipped for part in parts] == [True, False, False]
    assert np.array([part.center for part in parts[1:]]) == pytest.approx(
        np.array([(230, 220), (530, 220)]), abs=1
    )


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (300, 400)])
def test_an_empty_surface_has_no_parts(shape):
    noise = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    for picture in (noise, noise // 16, noise * 0):
        assert find_parts(picture) == []


def test_the_papers_method_drops_glints_and_needs_space_along_the_belt():
    picture = plain(20)
    picture[100:161, 50:111] = picture[100:161, 300:361] = picture[300:361, 320:381] = 200
    picture[400:410, 500:600] = 255
    assert centers(picture, "paper") == pytest.approx(np.array([(80, 130), (340, 230)]), abs=0.5)
