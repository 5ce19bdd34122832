"""Several decoders over several window lengths, each run left out in turn, as in Li 2020.

This judges single windows, before any validity check.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_decoding.decoders import find_decoder, share_options
from bci_decoding.evaluation.held_out import quiet_training
from bci_decoding.evaluation.splits import Split
from bci_decoding.evaluation.window_accuracy import Score, score_split
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings

log = logging.getLogger("bci.evaluation")


@dataclass(frozen=True)
class Entrant:
    """A decoder with its options, under the name that the results give it."""

    name: str
    decoder: str
    options: Mapping[str, Any]


def entrants_of(names: str, options: Mapping[str, Any]) -> list[Entrant]:
    """From NAME[:OPTION=VALUE...][,NAME...]. Each also gets those of `options` that it has."""
    parts = {name.strip(): name.strip().split(":") for name in names.split(",")}
    shared = share_options([decoder for decoder, *_ in parts.values()], options)
    entrants = []
    for name, (decoder, *pairs) in parts.items():
        if not all("=" in pair for pair in pairs):
            raise BciError(f'write --decoder "{name}" as NAME:OPTION=VALUE')
        own = shared[decoder] | dict(pair.split("=", 1) for pair in pairs)
        find_decoder(decoder).options.parse(own, f"options of {decoder}")
        entrants.append(Entrant(name, decoder, own))
    return entrants


@dataclass(frozen=True, eq=False)
class Comparison:
    """`scores` has, for each entrant's name and window, a score for each of `splits`."""

    splits: Sequence[Split]
    scores: dict[tuple[str, float], list[Score]]
    skip_s: float

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.scores))

    @property
    def windows_s(self) -> list[float]:
        return sorted({window_s for _, window_s in self.scores})

    @property
    def synthetic(self) -> bool:
        return any(split.test.synthetic for split in self.splits)


def compare(
    splits: Sequence[Split],
    entrants: Sequence[Entrant],
    windows_s: Sequence[float],
    skip_s: float = 0.0,
    settings: TrainingSettings = USUAL_TRAINING,
    jobs: int = 1,
) -> Comparison:
    """Self-paced windows begin `skip_s` or more into a trial. `jobs` is the number of processes."""
    if not skip_s >= 0:
        raise BciError(f"--skip must be at least 0, not {skip_s:g}")
    cells = list(product(entrants, sorted(set(windows_s))))
    for entrant, window_s in cells:
        options = {**entrant.options, "window_s": window_s}
        find_decoder(entrant.decoder).options.parse(options, f"--windows, for {entrant.name}")
    # Arrays are not shared through files, which a killed run would leave behind.
    results = Parallel(jobs, return_as="generator", max_nbytes=None)(
        delayed(_score)(split, entrant, window_s, skip_s, settings)
        for entrant, window_s in cells
        for split in splits
    )
    scores = {}
    for number, (entrant, window_s) in enumerate(cells, 1):
        scores[entrant.name, window_s] = [next(results) for _ in splits]
        log.info(f"{number} of {len(cells)}: {entrant.name} at {window_s:g} s")
    next(results, None)
    return Comparison(splits, scores, skip_s)


def _score(
    split: Split, entrant: Entrant, window_s: float, skip_s: float, settings: TrainingSettings
) -> Score:
    options = {**entrant.options, "window_s": window_s}
    try:
        with threadpool_limits(1), quiet_training():
            return score_split(split, entrant.decoder, options, skip_s, settings)
    except BciError as error:
        raise BciError(f"{entrant.name} at {window_s:g} s: {error}") from None
