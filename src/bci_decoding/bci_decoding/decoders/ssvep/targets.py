"""The frequency at which each label's target flickers."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field, field_validator

from bci_core.errors import BciError
from bci_core.labels import spelt_as
from bci_core.settings import Settings

_LABEL = re.compile(r"(\d+(?:[.,]\d+)?)[ _]?hz|^(\d+(?:\.\d+)?)(?:/.*)?$", re.IGNORECASE)
_PHASE = re.compile(r"/(\d+(?:\.\d+)?)$")


class TargetOptions(Settings):
    frequencies: str = Field(
        default="", description="Each label's flicker in Hz, as left:13,right:17, unless the labels say it."
    )

    @field_validator("frequencies", mode="before")
    @classmethod
    def _as_text(cls, given: Any) -> Any:
        return (
            ",".join(f"{label}:{hertz}" for label, hertz in given.items())
            if isinstance(given, Mapping)
            else given
        )


def pairs_of(given: str) -> dict[str, str]:
    """The option `frequencies`, by label."""
    pairs = {}
    for pair in filter(None, given.split(",")):
        label, _, hertz = (part.strip() for part in pair.rpartition(":"))
        if not label or not re.fullmatch(r"\d+(\.\d+)?", hertz):
            raise BciError(f'frequencies: write "{pair}" as LABEL:HZ')
        pairs[label] = hertz
    return pairs


def phase_of(label: str) -> float | None:
    """In cycles, from a label such as 9Hz/270, which gives it in degrees."""
    return float(found[1]) / 360 if (found := _PHASE.search(label)) else None


def frequencies_of(
    targets: Sequence[str], given: str, band_hz: tuple[float, float], rate: float, distinct: bool = True
) -> list[float]:
    """From labels such as 13Hz or 9Hz/270, or from `given`. Only a known onset separates equal ones."""
    lowest, highest = band_hz[0], min(band_hz[1], 0.45 * rate)
    said = {label: found[1] or found[2] for label in targets if (found := _LABEL.search(label))}
    said = {label: hertz.replace(",", ".") for label, hertz in said.items()}
    for label, hertz in pairs_of(given).items():
        if (label := spelt_as(label, targets)) not in targets:
            raise BciError(
                f'frequencies: write "{label}:{hertz}" as LABEL:HZ, for a label among {", ".join(targets)}'
            )
        said[label] = hertz
    if unknown := [label for label in targets if not lowest <= float(said.get(label, 0)) <= highest]:
        raise BciError(
            f"no flicker frequency from {lowest:g} to {highest:g} Hz is known for {', '.join(unknown)}; "
            "use labels such as 13Hz, or --option frequencies=LABEL:HZ,LABEL:HZ"
        )
    frequencies = [float(said[label]) for label in targets]
    if distinct and len(set(frequencies)) < len(targets):
        raise BciError(
            "two targets share a frequency, which a self-paced decoder cannot tell apart; "
            "use trca or tdca, or merge them with --rename"
        )
    return frequencies
