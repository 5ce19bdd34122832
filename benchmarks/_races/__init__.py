"""Timing one of our decoders and its peer in turns, on the same inputs. Each other file sets up one race."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci_core.errors import BciError

Agreement = tuple[dict[str, float], bool]
"""How alike the answers are, and whether that is alike enough."""


@dataclass(frozen=True, eq=False)
class Heat:
    """`ours` and `peers` each get every input, in order. `compare` takes the two lists of answers."""

    inputs: Sequence[Any]
    ours: Callable[[Any], Any]
    peers: Callable[[Any], Any]
    compare: Callable[[list[Any], list[Any]], Agreement]


@dataclass(frozen=True, eq=False)
class Race:
    """`whole` is all that is done for a window; `model` begins with the filtered window and ends with scores.

    The two sides take turns of `turn` windows, so that both meet the same machine.
    """

    peer: str
    window: dict[str, float]
    turn: int
    whole: Heat
    model: Heat | None = None

    def run(self, name: str) -> dict[str, Any]:
        us, peer_us, agreement = self._time(self.whole, name)
        result = {"us": us, "peer_us": peer_us, "peer": self.peer, "ratio": round(peer_us / us, 1)}
        if self.model:
            us, peer_us, _ = self._time(self.model, name)
            result |= {"model_us": us, "peer_model_us": peer_us, "model_ratio": round(peer_us / us, 1)}
        return result | {"agreement": agreement, "windows": len(self.whole.inputs), "window": self.window}

    def _time(self, heat: Heat, name: str) -> tuple[float, float, dict[str, float]]:
        answers: tuple[list[Any], list[Any]] = [], []
        times: tuple[list[int], list[int]] = [], []
        for start in range(0, len(heat.inputs), self.turn):
            for side, answer in enumerate((heat.ours, heat.peers)):
                for given in heat.inputs[start : start + self.turn]:
                    began = time.process_time_ns()
                    answered = answer(given)
                    times[side].append(time.process_time_ns() - began)
                    answers[side].append(answered)
        agreement, agreed = heat.compare(*answers)
        if not agreed:
            raise BciError(f"{name} and {self.peer} give different answers: {agreement}")
        us, peer_us = (round(float(np.median(own)) / 1000, 1) for own in times)
        return us, peer_us, agreement
