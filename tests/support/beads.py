"""Synthetic weld beads with known centre lines."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from bci_vision.curves import resampled

SIZE = 400


def line(*corners):
    return resampled(np.array(corners, float), 0.5)


def arc(x, y, radius, start=0, stop=360):
    angles = np.radians(np.linspace(start, stop, 1500))
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def crossing(degrees):
    return [turn([line((50, 200), (350, 200))], angle)[0] for angle in (0, degrees)]


def turn(lines, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return [(points - SIZE / 2) @ [[cos, sin], [-sin, cos]] + SIZE / 2 for points in lines]


_T = np.linspace(0, 1, 1500)
LAYOUTS = {
    "line": [line((60, 200), (340, 200))],
    "corner": [line((100, 90), (100, 300), (300, 300))],
    "wave": [np.column_stack([60 + 280 * _T, 200 + 45 * np.sin(3 * np.pi * _T)])],
    "crossing": crossing(90),
    "crossing at 60": crossing(60),
    "crossing at 30": crossing(30),
    "star": [*crossing(60), *crossing(120)[1:]],
    "T": [line((70, 130), (330, 130)), line((200, 130), (200, 340))],
    "slanted T": [line((70, 130), (330, 130)), line((160, 130), (290, 290))],
    "H": [line((140, 70), (140, 330)), line((260, 70), (260, 330)), line((140, 200), (260, 200))],
    "Y": [turn([line((200, 200), (200, 350))], angle)[0] for angle in (0, 120, 240)],
    "grid": [line(*ends) for at in (150, 250) for ends in (((at, 60), (at, 340)), ((60, at), (340, at)))],
    "parallel": [line((70, y), (330, y)) for y in (160, 200, 240)],
    "ring": [arc(200, 200, 110)],
    "frame": [line((100, 110), (300, 110), (300, 290), (100, 290), (100, 110))],
    "ring and line": [arc(200, 200, 90), line((40, 180), (360, 180))],
    "ring and stem": [arc(200, 150, 70), line((200, 220), (200, 360))],
    "two rings": [arc(150, 200, 80), arc(250, 200, 80)],
    "arcs": [arc(200, 60, 170, 35, 145), arc(200, 340, 170, 215, 325)],
    "eight": [np.column_stack([200 + 150 * np.sin(2 * np.pi * _T), 200 + 70 * np.sin(4 * np.pi * _T)])],
    "curl": [
        np.column_stack(
            [90 + 110 * (3 * _T - 1.5) ** 2 * 0.9, 200 + 65 * ((3 * _T - 1.5) ** 3 - 3 * _T + 1.5)]
        )
    ],
}


def distance_from(lines, size=SIZE):
    """Each pixel's, exact near the lines."""
    pixels = np.indices((size, size))[::-1].reshape(2, -1).T
    points = np.vstack([resampled(points, 1) for points in lines])
    return KDTree(points).query(pixels, distance_upper_bound=24)[0].clip(0, 24).reshape(size, size)


def _noise(random, grain, size=SIZE):
    field = cv2.GaussianBlur(random.normal(size=(size, size)), (0, 0), grain)
    return field / field.std()


def mask_of(lines, width, ragged=False, seed=0):
    """Ragged: edges that wander by an eighth of the width (SD), pinholes and specks."""
    distance, random = distance_from(lines), np.random.default_rng(seed)
    if not ragged:
        return distance <= width / 2
    mask = distance <= width / 2 + width / 8 * _noise(random, 1.5)
    return mask ^ (_noise(random, 0.8) > 2.5)


def photo_of(lines, width, contrast=60, seed=0):
    """Rippled beads on a mottled plate, on a dark table, under uneven light."""
    random = np.random.default_rng(seed)
    cover = np.clip(width / 2 + 0.5 - distance_from(lines), 0, 1)
    grey = 130 + 3 * _noise(random, 6) + cover * contrast * (1 + 0.2 * _noise(random, 1.2))
    grey = np.pad(grey[12:-12, 12:-12], 12, constant_values=40) * np.linspace(0.7, 1.1, SIZE)
    return (grey + random.normal(0, 4, grey.shape)).clip(0, 255).astype(np.uint8)


def error_px(beads, lines):
    """The worst bead's mean distance to its own true line or back, whichever is larger."""
    assert len(beads) == len(lines)

    def apart(one, other):
        return max(KDTree(one).query(other)[0].mean(), KDTree(other).query(one)[0].mean())

    return max(min(apart(bead.points, resampled(points, 0.5)) for bead in beads) for points in lines)


def welded_plates(seed=0, angle=0, rippled=(True, True), shine=0):
    """Two long, grainy plates on a light table, and their beads' lines: ripples of mean contrast `shine`."""
    random, grey = np.random.default_rng(seed), np.full((SIZE, SIZE), 200.0)
    lines = []
    for left, has_bead in zip((70, 230), rippled, strict=True):
        grey[70:330, left : left + 100] = (80 + 3 * _noise(random, 0.8))[70:330, left : left + 100]
        x = left + int(random.integers(35, 65))
        if has_bead:
            grey[72:328, x - 9 : x + 10] += shine + 25 * _noise(random, 2)[72:328, x - 9 : x + 10]
            lines.append(line((x, 72), (x, 327)))
    warp = cv2.getRotationMatrix2D((SIZE / 2, SIZE / 2), -angle, 1)
    grey = cv2.warpAffine(grey, warp, (SIZE, SIZE), borderValue=200) + random.normal(0, 1, grey.shape)
    return grey.clip(0, 255).astype(np.uint8), turn(lines, angle)
