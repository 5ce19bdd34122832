"""How long 2FRG takes for 200 lines, beside Algorithm 3 as printed, on synthetic parts."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import cv2
import numpy as np

from bci_vision.grasp import YOUBOT, plan_grasp
from bci_vision.parts.part import part_in
from bci_vision.pictures import Mask, Points

LINES = 200
FRAME_MS = 33
MM_PER_PX = 0.25
SIZE_PX = 480


def random_part(random: np.random.Generator) -> Mask:
    """A bar, a nut, a bolt or a bracket, each narrow enough somewhere for the gripper."""
    length, width = random.uniform(25, 60), random.uniform(6, 14)
    x, y, head = length / 2, width / 2, random.uniform(2, 4)
    hexagon = np.arange(6) * np.pi / 3
    half_bolt = np.array([(x, y), (6 - x, y), (6 - x, y + head), (-x, y + head)])
    outline = [
        np.array([(x, y), (-x, y), (-x, -y), (x, -y)]),
        np.column_stack([np.cos(hexagon), np.sin(hexagon)]) * (y + head),
        np.vstack([half_bolt, half_bolt[::-1] * (1, -1)]),
        np.array([(0, 0), (45, 0), (45, width), (width, width), (width, length), (0, length)]) - 18,
    ][random.integers(4)]
    angle = random.uniform(0, 2 * np.pi)
    corners = outline @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]] / MM_PER_PX
    canvas = np.zeros((SIZE_PX, SIZE_PX), np.uint8)
    return cv2.fillPoly(canvas, [np.rint(corners + SIZE_PX / 2).astype(np.int32)], 1) > 0


def as_printed(mask: Mask, seed: int) -> Points | None:
    """The peer: lines through two uniform points, each searched in the mask. It ignores neighbours."""
    x, y, columns, rows = cv2.boundingRect(mask.astype(np.uint8))
    crop = mask[y : y + rows, x : x + columns].astype(np.uint8)
    center, reach = np.argwhere(crop).mean(axis=0)[::-1], round(np.hypot(columns, rows))
    half, room = round(YOUBOT.finger_width_mm / MM_PER_PX / 2), YOUBOT.finger_thickness_mm / MM_PER_PX
    middles = []
    for one, other in np.random.default_rng(seed).uniform(size=(LINES, 2, 2)) * (columns, rows):
        along = (other - one) / np.linalg.norm(other - one)
        axes = np.array([along, (-along[1], along[0])]).T
        warp = np.column_stack([axes, one - axes @ (reach, half)])
        strip = cv2.warpAffine(crop, warp, (2 * reach, 2 * half), flags=cv2.WARP_INVERSE_MAP)
        solid = np.flatnonzero(strip.any(axis=0))
        for run in np.split(solid, np.flatnonzero(np.diff(solid) > room) + 1):
            if len(run) > 1 and (run[-1] - run[0]) * MM_PER_PX <= YOUBOT.stroke_mm:
                faces = [strip[:, run[:2]].any(axis=1), strip[:, run[-2:]].any(axis=1)]
                edge = round(0.3 * half)
                if all(f[edge:-edge].any() or (f[:edge].any() and f[-edge:].any()) for f in faces):
                    middles.append(one + along * ((run[0] + run[-1]) / 2 - reach))
    return min((middle - center for middle in middles), key=np.linalg.norm, default=None)


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """In processor time, which other programs do not lengthen."""
    start = time.process_time()
    result = work()
    return 1000 * (time.process_time() - start), result


def run(count: int = 100) -> dict[str, Any]:
    cv2.setNumThreads(1)
    random, ours, peers = np.random.default_rng(0), [], []
    for seed in range(count):
        mask = random_part(random)
        places = np.array([(-65, 0), (65, 0)]) / MM_PER_PX
        neighbours = [part_in(random_part(random)).mapped(place.__add__) for place in places]
        plan = partial(plan_grasp, part_in(mask), neighbours, mm_per_unit=MM_PER_PX, lines=LINES, seed=seed)
        ours.append(_timed(plan))
        peers.append(_timed(partial(as_printed, mask, seed)))
    return {
        "images": "synthetic",
        "parts": count,
        "lines": LINES,
        "frame_ms": FRAME_MS,
        "ms": float(np.median([ms for ms, _ in ours])),
        "worst_ms": max(ms for ms, _ in ours),
        "grasped": sum(grasp is not None for _, grasp in ours),
        "peer": "Algorithm 3 as printed",
        "peer_ms": float(np.median([ms for ms, _ in peers])),
        "peer_grasped": sum(grasp is not None for _, grasp in peers),
    }


def show(result: dict[str, Any]) -> None:
    print(
        "{lines} lines on {parts} synthetic parts; a frame lasts {frame_ms} ms\n"
        "2FRG: median {ms:.1f} ms, worst {worst_ms:.1f} ms, {grasped} grasped\n"
        "{peer}: median {peer_ms:.1f} ms, {peer_grasped} grasped".format(**result)
    )
