"""A trained model and its file. docs/model-format.md describes the file."""

import logging
import os
import zipfile
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from bci_core.archive import HEADER, damaged, read_archive, write_archive
from bci_core.errors import BciError
from bci_core.labels import label_key
from bci_core.messages import REST
from bci_core.settings import Settings
from bci_core.text import printable
from bci_core.validity import ValiditySettings
from bci_core.waking import WakePattern
from bci_decoding.decoders import DECODERS, PACKAGE_NAME, MissingPart, find_decoder, foreign_package
from bci_decoding.decoders.base import Arrays, check_range
from bci_decoding.evaluation.scoring import Summary
from bci_decoding.preprocessing.electrodes import Electrodes
from bci_decoding.preprocessing.windows import Floats, Preprocessor

if TYPE_CHECKING:
    from bci_decoding.inputs import Data

log = logging.getLogger("bci.files")

FORMAT = "bci-model"
VERSION = 2
_SINCE_VERSION_2 = {"validity": ("slower", "longest_s"), "findings": ("standout",)}
_MOST_WINDOW_VALUES = 2**24
_MOST_GAIN = 1e12
_MISFITS = (ArithmeticError, AttributeError, BciError, LookupError, MemoryError, TypeError, ValueError)


class Confusion(Settings):
    labels: tuple[str, str]
    share: float


class TrainingReport(Settings):
    """What training found. `scores` are out of fold, and from before any of the `adaptations`."""

    candidate: str
    synthetic: bool
    trials: dict[str, int]
    lag_s: float
    false_per_min_budget: float
    scores: Summary
    confusions: tuple[Confusion, ...]
    best_set: tuple[str, ...]
    adaptations: tuple[str, ...] = ()
    figures: dict[str, float] = Field(default_factory=dict)
    standout: dict[str, float] = Field(default_factory=dict)

    @property
    def enough_rest(self) -> bool:
        """Whether the rest showed, with 95 % confidence, that the budget is kept."""
        bound = self.scores.false_per_min_bound
        return bound is not None and bound <= self.false_per_min_budget


@dataclass(frozen=True, eq=False)
class SameDay:
    """A stricter classifier of the same windows, for as long as the electrodes sit as in calibration.

    Either it `decides` alone until they change, or it is a second opinion on each window that it knows.
    """

    arrays: Arrays
    temperature: float
    limits: Floats
    decides: bool = True

    def alone(self, model: "Model") -> "Model":
        own = replace(model, arrays=self.arrays, temperature=self.temperature, limits=self.limits)
        return replace(own, quiet=None, same_day=None)


@dataclass(frozen=True, eq=False)
class Model:
    """`labels` begins with rest. `limits` is (labels, measures), and bounds the classifier's outlier score.

    `reliability` runs from 0 to 1 for each gesture: the higher, the safer it is for a vital command.
    With `quiet`, each channel's log amplitude at rest, it follows drift while it runs.
    `wake` is how each gesture would switch control on. One that has no entry does so at once.
    """

    decoder: str
    labels: tuple[str, ...]
    channels: tuple[str, ...]
    rate: float
    preprocessor: Preprocessor
    arrays: Arrays
    temperature: float
    limits: Floats
    electrodes: Electrodes
    validity: ValiditySettings
    reliability: dict[str, float]
    switch: str
    report: TrainingReport
    quiet: Floats | None = None
    same_day: SameDay | None = None
    wake: dict[str, WakePattern] = field(default_factory=dict)

    @property
    def locked(self) -> bool:
        """Whether it decides once a stimulus onset. Its method then takes the place of `validity`."""
        return find_decoder(self.decoder).locked

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the model file. It replaces a model, but any other file only with `overwrite`."""
        if not overwrite and _holds_something_else(Path(path).expanduser()):
            raise BciError(f"{path} exists and is no model; choose another name or pass overwrite=True")
        save_model(self, path)

    def decode(self, data: "Data", reasons: bool = False, **reading: Any) -> dict[str, NDArray[Any]]:
        """The columns of `bci decode` for one recording: time, label, confidence and accepted.

        `reasons` adds reason and channels. `reading` are the keywords of `train` that say how to read.
        """
        from bci_decoding.inputs import recording_of
        from bci_decoding.online.rows import columns_of

        return columns_of(self, recording_of(data, reading, self), reasons)

    def recentre(self, data: "Data", **reading: Any) -> "Model":
        """A copy that fits today's electrodes, from a warm-up or about 30 s of rest."""
        from bci_decoding.inputs import recording_of
        from bci_decoding.training.adaptation import recentre

        return recentre(self, recording_of(data, reading, self))

    def update(self, data: "Data", unlabelled_rest: bool = False, **reading: Any) -> "Model":
        """A copy that has also learnt a few more labelled trials."""
        from bci_decoding.inputs import recordings_of
        from bci_decoding.training.adaptation import update

        return update(self, recordings_of(data, reading, self), unlabelled_rest)


class _Header(Settings):
    decoder: str
    labels: tuple[str, ...] = Field(min_length=2)
    channels: tuple[str, ...] = Field(min_length=1)
    rate: float = Field(gt=0, le=1e6)
    window: int = Field(ge=1)
    hop: int = Field(ge=1)
    bands: int = Field(ge=1, le=64)
    temperature: float = Field(gt=0)
    validity: ValiditySettings
    reliability: dict[str, float]
    switch: str
    report: TrainingReport = Field(alias="findings")
    package: str | None = Field(default=None, pattern=PACKAGE_NAME)
    wake: dict[str, WakePattern] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        gestures = self.labels[1:]
        if (
            self.labels[0] != REST
            or sorted(self.reliability) != sorted(gestures)
            or not {self.switch, *self.wake} <= set(gestures)
        ):
            raise ValueError("its labels disagree")
        if self.window * self.bands * len(self.channels) > _MOST_WINDOW_VALUES or self.hop > self.rate / 10:
            raise ValueError("its window or hop is too long")
        return self


_SHARED = tuple(one.name for one in fields(Model) if one.name in _Header.model_fields)


def _holds_something_else(path: Path) -> bool:
    if not (path.is_file() and path.stat().st_size):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return HEADER not in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return True


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Replaces `path` if it exists."""
    preprocessor = model.preprocessor
    shared = {_Header.model_fields[name].alias or name: getattr(model, name) for name in _SHARED}
    header = _Header(
        **shared,
        window=preprocessor.window,
        hop=preprocessor.hop,
        bands=len(preprocessor.filters),
        package=foreign_package(model.decoder),
    )
    arrays = {"limits": model.limits} | ({} if preprocessor.gains is None else {"gains": preprocessor.gains})
    arrays |= {f"filters/{band}": sections for band, sections in enumerate(preprocessor.filters)}
    arrays |= {f"electrodes/{name}": array for name, array in vars(model.electrodes).items()}
    arrays |= {f"method/{name}": array for name, array in model.arrays.items()}
    content = header.model_dump(mode="json", by_alias=True, exclude=None if header.package else {"package"})
    arrays |= {} if model.quiet is None else {"quiet": model.quiet}
    if same_day := model.same_day:
        arrays |= {f"same_day/method/{name}": array for name, array in same_day.arrays.items()}
        arrays |= {"same_day/temperature": np.array(same_day.temperature), "same_day/limits": same_day.limits}
        arrays |= {} if same_day.decides else {"same_day/second_opinion": np.array(True)}
    # A model that needs nothing of version 2 is written as version 1, which earlier releases open too.
    added = [(content[part], key) for part, keys in _SINCE_VERSION_2.items() for key in keys]
    added.append((content, "wake"))
    version = VERSION if model.quiet is not None or same_day or any(part[key] for part, key in added) else 1
    for part, key in added if version == 1 else ():
        del part[key]
    write_archive(Path(path).expanduser(), {"format": FORMAT, "version": version} | content, arrays)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a model file, and try it out. Nothing in the file is run or imported."""
    path = Path(path).expanduser()
    content, arrays = read_archive(path, VERSION)
    header = _header(content, path)
    try:
        filters = tuple(arrays[f"filters/{band}"].astype(np.float64) for band in range(header.bands))
        model = Model(
            **{name: getattr(header, name) for name in _SHARED},
            preprocessor=Preprocessor(filters, header.window, header.hop, arrays.get("gains")),
            arrays=_folder(arrays, "method/"),
            limits=arrays["limits"],
            electrodes=Electrodes(**_folder(arrays, "electrodes/")),
            quiet=arrays.get("quiet"),
            same_day=_same_day(_folder(arrays, "same_day/")),
        )
        _try_out(model)
        if model.same_day:
            _try_out(model.same_day.alone(model))
    except MissingPart as error:
        raise BciError(f"{path} {error}") from None
    except KeyError as error:
        raise damaged(path, f"its arrays do not fit together: {error} is missing") from None
    except _MISFITS as error:
        raise damaged(path, f"its arrays do not fit together: {error}") from None
    if twins := [label for label in model.labels[1:] if label_key(label) == REST]:
        log.warning(
            '%s takes "%s" for a gesture, so resting can give commands; train it anew',
            path,
            printable(twins[0]),
        )
    return model


def _header(content: Any, path: Path) -> _Header:
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise damaged(path, "its header is of something else")
    if content.pop("version", None) not in range(1, VERSION + 1):
        raise damaged(path, "its version is unknown")
    try:
        header = _Header.parse(content, "header")
    except BciError as error:
        raise damaged(path, str(error)) from None
    if header.decoder not in DECODERS:
        name = printable(header.decoder)
        if header.package:
            raise BciError(f'{path} needs the decoder "{name}" of the package {header.package}; install that')
        raise BciError(f'{path} needs the decoder "{name}", which this suite lacks; upgrade it')
    # So that a plugin which does not load is not taken for damage to the file.
    find_decoder(header.decoder)
    return header


def _same_day(arrays: Arrays) -> SameDay | None:
    if not arrays:
        return None
    check_range(arrays, "temperature", 1e-3, 1e6)
    return SameDay(
        _folder(arrays, "method/"),
        float(arrays["temperature"].item()),
        arrays["limits"],
        "second_opinion" not in arrays,
    )


def _folder(arrays: Arrays, prefix: str) -> Arrays:
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}


def _try_out(model: Model) -> None:
    """Decodes one window, so that a faulty file fails now and not under a moving robot."""
    preprocessor, electrodes = model.preprocessor, model.electrodes
    bands, channels, labels = len(preprocessor.filters), len(model.channels), len(model.labels)
    for sections in preprocessor.filters:
        _, _, _, one, first, second = sections.T
        if not (
            sections.ndim == 2
            and 0 < len(one) <= 64
            and (one == 1).all()
            and np.abs(sections).max() < _MOST_GAIN
            and (np.abs(first) - 1 < second).all()
            and (second < 1).all()
        ):
            raise ValueError("a filter is not stable")
    if "rate" in model.arrays:
        check_range(model.arrays, "rate", 0, 2 * model.rate)
    if preprocessor.gains is not None:
        check_range({"gains": preprocessor.gains}, "gains", 1 / _MOST_GAIN, _MOST_GAIN)
    with np.errstate(all="raise", under="ignore"):
        classifier = find_decoder(model.decoder).load(model.arrays)
        classifier.check((bands, channels, preprocessor.window))
        if classifier.stride < 1:
            raise ValueError("stride is out of range")
        window = np.random.default_rng(0).normal(size=(1, bands, channels, preprocessor.window))
        scores = classifier.follower(model.channels)(classifier.features(window))
    # A network's weights are bytes to the archive, so its NaN shows only here.
    if not np.isfinite(scores.logits).all() or np.isnan(scores.outlier_score).any():
        raise ValueError("its scores are not numbers")
    shapes = [
        (scores.logits, (1, labels)),
        (model.limits, (labels, scores.outlier_score.shape[1])),
        (electrodes.rest, (bands, channels)),
        (electrodes.rest if preprocessor.gains is None else preprocessor.gains, (bands, channels)),
        (electrodes.floor, (channels,)),
        (electrodes.floor if model.quiet is None else model.quiet, (channels,)),
        (electrodes.low, (labels, channels)),
        (electrodes.high, (labels, channels)),
    ]
    if any(array.shape != shape for array, shape in shapes):
        raise ValueError("a shape is wrong")
    if (model.limits <= 0).any() or (electrodes.rest <= 0).any():
        raise ValueError("a limit is not positive")
