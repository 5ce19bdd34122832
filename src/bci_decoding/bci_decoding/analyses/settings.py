"""The options of the analyses. Each field is a flag, named without its unit."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from bci_core.settings import NumberPair, Settings, comma_list


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if not -600 <= span[0] < span[1] <= 1e5:
        raise ValueError(f"{span[0]:g},{span[1]:g} must rise, and lie between -600 and 100000")
    return span


def _above_drift(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] < 0.5:
        raise ValueError("a band begins at 0.5 Hz or above")
    return span


def _listed(given: object) -> list[str]:
    return list(dict.fromkeys(comma_list(given)))


Span = Annotated[NumberPair, AfterValidator(_rising)]
Band = Annotated[Span, AfterValidator(_above_drift)]
Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]

_BANDS = "A band as LOW,HIGH in Hz; repeat it for more."
_TRIALS = "Use at most this many trials of a label, spread evenly."


class TrialSettings(Settings):
    labels: Names = Field(default=(), description="Only the trials with these labels.")
    length_s: float | None = Field(
        default=None, ge=0.3, le=60, description="Seconds of each trial to use; else its label's median."
    )


class ErdSettings(TrialSettings):
    baseline_s: Span | None = Field(
        default=None,
        description="The reference, as FROM,TO in seconds from the cue; else -2.5,-1.5 where that is free of "
        "other trials, else rest.",
    )
    during_s: Span | None = Field(
        default=None, description="The time to average, as FROM,TO in seconds from the cue; else the trial."
    )


class ScalpSettings(ErdSettings):
    band_hz: tuple[Band, ...] = Field(default=((8, 12), (14, 30)), description=_BANDS)


class CurveSettings(ScalpSettings):
    show: Names = Field(default=(), description="The channels; else those nearest to C3 and C4.")
    smooth_s: float = Field(default=0.5, ge=0.02, le=5, description="Seconds of the moving average.")


class MapSettings(ErdSettings):
    show: Names = Field(default=(), description="The channels; else those nearest to C3 and C4.")
    range_hz: Band = Field(default=(4, 40), description="The frequencies, as LOW,HIGH in Hz.")


class CoherenceSettings(TrialSettings):
    show: Names = Field(default=(), description="The EEG channels; else those nearest to C3 and C4.")
    range_hz: Band = Field(default=(8, 30), description="The frequencies, as LOW,HIGH in Hz.")
    trials: int = Field(default=200, ge=1, le=1000, description=_TRIALS)
    segment_s: float = Field(default=0.2, ge=0.05, le=10, description="Seconds of Welch's segments.")
    level: float = Field(default=0.95, ge=0.5, lt=1, description="The confidence of the limit.")
    rectify: bool = Field(default=False, description="Rectify the EMG first.")


class GopdcSettings(TrialSettings):
    band_hz: tuple[Band, ...] = Field(default=((4, 12), (12, 30), (30, 50)), description=_BANDS)
    trials: int = Field(default=20, ge=1, le=1000, description=_TRIALS)
    order: int | None = Field(default=None, ge=1, le=100, description="The model's order; else by AIC.")
    memory_s: float = Field(
        default=0.5, ge=0.05, le=60, description="The Kalman filter's memory, in seconds."
    )
    percentile: float = Field(
        default=99, ge=50, le=100, description="The percentile of rest's gOPDC that is the threshold."
    )
    model_rate_hz: float = Field(
        default=512, ge=32, le=5000, description="Faster recordings are brought down to this rate, in Hz."
    )


class ComponentSettings(TrialSettings):
    band_hz: tuple[Band, ...] = Field(default=((5, 50), (5, 95)), description=_BANDS)
    trials: int = Field(default=10, ge=1, le=1000, description=_TRIALS)
    entropy: float = Field(default=0.45, gt=0, le=10, description="Higher sample entropy counts as EMG.")


class ModeSettings(ComponentSettings):
    trials: int = Field(default=3, ge=1, le=1000, description=_TRIALS)
