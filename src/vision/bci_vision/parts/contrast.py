"""Parts as what differs from the surface that they lie on."""

import cv2
import numpy as np

from bci_vision.parts.part import Part, part_in
from bci_vision.pictures import Picture, as_rgb, rescaled, shrunk


def parts_by_contrast(picture: Picture) -> list[Part]:
    small = as_rgb(shrunk(picture, 640))
    coarse = cv2.medianBlur(shrunk(small, 128), 61)
    surface = cv2.resize(coarse, small.shape[1::-1])
    difference = cv2.absdiff(cv2.GaussianBlur(small, (0, 0), 0.7), surface).max(axis=2)
    mask = difference > max(30, 5 * np.median(difference))
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    return [
        part_in(labels == number).mapped(lambda points: rescaled(points, small.shape, picture.shape))
        for number in range(1, count)
        if stats[number, cv2.CC_STAT_AREA] >= 30 and stats[number, 2:4].max() < 0.8 * max(small.shape)
    ]
