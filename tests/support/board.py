"""A synthetic photo of the calibration board, taken at a slant."""

import cv2
import numpy as np

from bci_vision.board import board_page

_PAGE_MM = np.float32([(-19.5, 180), (259.5, 180), (259.5, -30), (-19.5, -30)])
"""The page's corners from the board's origin, clockwise from the top left."""
_IN_PHOTO = np.float32([(1050, 640), (230, 690), (330, 90), (980, 130)])


def board_photo():
    """And the function that takes its pixels to millimetres on the board."""
    page = cv2.resize(board_page(), (837, 630), interpolation=cv2.INTER_AREA)
    corners = np.float32([(0, 0), (837, 0), (837, 630), (0, 630)]) - 0.5
    photo = cv2.warpPerspective(page, cv2.getPerspectiveTransform(corners, _IN_PHOTO), (1280, 720))
    lit = cv2.GaussianBlur(photo, (0, 0), 0.8) * np.linspace(0.5, 0.8, 1280) + 30
    noisy = (lit + np.random.default_rng(0).normal(0, 3, lit.shape)).astype(np.uint8)
    truth = cv2.getPerspectiveTransform(_IN_PHOTO, _PAGE_MM)
    return noisy, lambda pixels: cv2.perspectiveTransform(np.array([pixels], float), truth)[0]
