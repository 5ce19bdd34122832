"""The beads on the table, each with a name that lasts only as long as it lies still."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.distance import directed_hausdorff

from bci_core.stimulus import PREVIEW_PICTURE, WORKPIECE_PICTURE
from bci_core.workpieces import Workpiece, Workpieces
from bci_vision.beads import Bead, find_beads
from bci_vision.calibration import TableCalibration
from bci_vision.curves import resampled, smoothed
from bci_vision.overlay import draw_beads
from bci_vision.pictures import Frame, Mask, Picture, Points, as_grey, as_rgb, shrunk
from bci_vision.workpieces.preview import draw_seam
from bci_vision.workpieces.settings import BeadFinderSettings

_SPACING_MM = 0.5
_GLANCE_PX, _CHANGED_LEVELS = 200, 12
_MOST_BEADS = 12
_FLASH = (255, 255, 0)


class BeadFinder:
    """A choice is made by name. So a bead that moves after its preview can no longer be confirmed."""

    def __init__(
        self,
        settings: BeadFinderSettings,
        calibration: TableCalibration,
        show: Callable[[Frame], None] | None,
        segmenter: Callable[[Picture], Mask] | None = None,
    ) -> None:
        self._settings, self._calibration, self._show, self._segmenter = (
            settings,
            calibration,
            show,
            segmenter,
        )
        self._numbers = count(1)
        self._glance: Picture | None = None
        self._beads: list[Bead] = []
        self._pieces: list[Workpiece] = []

    def see(self, frame: Frame) -> Workpieces:
        """The search is spared while the picture stays the same."""
        self._calibration.check(frame.picture)
        glance = shrunk(as_grey(frame.picture), _GLANCE_PX)
        if self._glance is None or cv2.absdiff(glance, self._glance).max() > _CHANGED_LEVELS:
            self._glance, before = glance, self._pieces
            self._beads = find_beads(frame.picture, self._segmenter, self._settings.least_confidence)
            del self._beads[_MOST_BEADS:]
            self._pieces = [self._piece(bead) for bead in self._beads]
            if self._show and self._pieces != before:
                self._show_all(frame, self._show)
        return Workpieces(frame.stamp, tuple(self._pieces))

    def overlay(self, picture: Picture) -> Picture:
        return draw_beads(picture, self._beads)

    def _piece(self, bead: Bead) -> Workpiece:
        path = resampled(self._calibration.to_table(bead.points), _SPACING_MM / 1000)
        path = smoothed(path, self._settings.smoothing_mm / _SPACING_MM)
        for known in self._pieces:
            if 1000 * _apart(known.path, path) <= self._settings.moved_mm:
                return known
        return Workpiece(f"bead_{next(self._numbers)}", path)

    def _show_all(self, frame: Frame, show: Callable[[Frame], None]) -> None:
        show(Frame(frame.stamp, frame.picture, WORKPIECE_PICTURE))
        for piece in self._pieces:
            path = self._calibration.to_pixels(piece.path)
            scale = self._calibration.mm_per_px(path[len(path) // 2])
            preview = draw_seam(frame.picture, path, scale, self._settings.weld)
            lit = np.where((preview != as_rgb(frame.picture)).any(axis=2, keepdims=True), _FLASH, preview)
            show(Frame(frame.stamp, lit.astype(np.uint8), piece.name))
            show(Frame(frame.stamp, preview, PREVIEW_PICTURE.format(piece.name)))


def segmenter_of(settings: BeadFinderSettings) -> Callable[[Picture], Mask] | None:
    if not settings.segmenter:
        return None
    from bci_vision.beads.segmenter import load_segmenter  # ONNX Runtime is slow to import

    return load_segmenter(Path(settings.segmenter).expanduser())


def _apart(first: Points, second: Points) -> float:
    return float(max(directed_hausdorff(first, second)[0], directed_hausdorff(second, first)[0]))
