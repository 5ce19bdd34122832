"""Which trials to exclude, and which muscles tire (Tang et al. 2019, sections II.B and II.C)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bci_core.errors import BciError
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.decoders.erd_cmc.options import BOTH, LEFT, RIGHT
from bci_decoding.decoders.erd_cmc.session import Session
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.examples import Mask

JOINS_IN = 0.25
"""An arm whose muscles work for this share of the time takes part in a movement."""

# In natural logarithms of power: a working muscle has at least twice the amplitude of an idle one.
_LEAST_RISE = np.log(4)
_LEAST_TRIALS = 6


@dataclass(frozen=True, eq=False)
class Screen:
    """EEG above `artefact_uv` is an artefact. A muscle is on one of `arms`, and works above `working`."""

    artefact_uv: Floats
    arms: Integers
    working: Floats

    @classmethod
    def of(cls, session: Session, artefact: float) -> Self:
        """A muscle belongs to the arm in whose trials it is louder, and is idle in those of the other."""
        artefact_uv, levels = np.array(artefact * np.median(session.peaks)), np.median(session.levels, axis=2)
        left, right = (levels[session.sides == side] for side in (LEFT, RIGHT))
        if not (len(left) and len(right)):
            raise BciError("one arm has no trial without a gap; check the amplifier")
        # A muscle may work in only one of its arm's movements, and the other arm joins in now and then.
        loud = np.array([np.quantile(own, 0.8, axis=0) for own in (left, right)])
        idle = np.array([np.median(other, axis=0) for other in (right, left)])
        arms = (loud - idle).argmax(axis=0)
        rise = np.choose(arms, loud - idle)
        if session.layout.emg and {LEFT, RIGHT} - set(arms[rise > _LEAST_RISE].tolist()):
            raise BciError(
                "the EMG does not rise with the movements of each arm; check its electrodes and the labels"
            )
        return cls(artefact_uv, arms, np.choose(arms, idle) + np.maximum(rise / 2, _LEAST_RISE))

    @classmethod
    def stored(cls, arrays: Arrays) -> Self:
        return cls(arrays["artefact_uv"], arrays["arms"], arrays["working"])

    def effort(self, levels: Floats) -> Floats:
        """(examples, muscles, segments) to (examples, arms, segments): above 0 while any muscle works."""
        excess = levels - self.working[:, None]
        return np.stack(
            [excess[:, self.arms == arm].max(axis=1, initial=-1) for arm in (LEFT, RIGHT)], axis=1
        )

    def artefacts(self, session: Session) -> Mask:
        return np.asarray(session.peaks > self.artefact_uv)

    def two_armed(self, session: Session) -> Mask:
        """Trials of one arm in which the other joined in. Artefacts are not counted again."""
        joins_in = (self.effort(session.levels) > 0).mean(axis=2) >= JOINS_IN
        other = np.where(session.sides == LEFT, joins_in[:, RIGHT], joins_in[:, LEFT])
        return np.asarray(other & (session.sides != BOTH) & ~self.artefacts(session))

    def usable(self, session: Session) -> Mask:
        return ~(self.artefacts(session) | self.two_armed(session))

    def counts(self, session: Session) -> dict[str, float]:
        return {
            "artefact_trials": int(self.artefacts(session).sum()),
            "two_armed_trials": int(self.two_armed(session).sum()),
        }

    def medians_hz(self, session: Session) -> Floats:
        """(2, muscles): the median frequency in the first and last third of its trials; 0 if too few."""
        medians = np.zeros((2, len(self.arms)))
        for muscle, works in enumerate((np.median(session.levels, axis=2) > self.working).T):
            if len(own := session.medians_hz[works, muscle]) >= _LEAST_TRIALS:
                medians[:, muscle] = np.median(own[: len(own) // 3]), np.median(own[-(len(own) // 3) :])
        return medians
