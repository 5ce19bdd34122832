"""Grasps for parts that are given in pixels, whose size in millimetres comes from elsewhere."""

from collections.abc import Sequence

import cv2
import numpy as np

from bci_vision.calibration import TableCalibration
from bci_vision.grasp import Grasp, plan_grasp
from bci_vision.parts.part import Part
from bci_vision.settings import Gripper


def assumed_mm_per_px(parts: Sequence[Part], gripper: Gripper) -> float:
    """The scale at which the median part's narrow side takes two thirds of the stroke."""
    widths = [min(cv2.minAreaRect(part.outline.astype(np.float32))[1]) for part in parts]
    return (gripper.closed_mm + gripper.stroke_mm * 2 / 3) / float(np.median(widths)) if parts else 1.0


def grasps_in_pixels(
    parts: Sequence[Part], scale: TableCalibration | float, gripper: Gripper, seed: int = 0
) -> list[Grasp | None]:
    """One for each part, clear of the others. A number as `scale` is millimetres a pixel."""
    if not isinstance(scale, TableCalibration):
        return [plan_grasp(part, parts, mm_per_unit=scale, gripper=gripper, seed=seed) for part in parts]
    placed = [part.mapped(scale.to_table) for part in parts]
    grasps = [plan_grasp(part, placed, mm_per_unit=1000, gripper=gripper, seed=seed) for part in placed]
    return [grasp and grasp.mapped(scale.to_pixels) for grasp in grasps]
