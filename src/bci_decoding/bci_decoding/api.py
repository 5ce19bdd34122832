"""`train` and `evaluate` for Python programs. Their keywords are the flags of the commands."""

import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, overload

from bci_core.errors import BciError
from bci_decoding.decoders import find_decoder
from bci_decoding.evaluation import held_out
from bci_decoding.evaluation.people import Person, StudyScores, evaluate_people, people_of
from bci_decoding.inputs import READING, Data, recordings_of
from bci_decoding.model import Model, load_model
from bci_decoding.settings import TrainingSettings
from bci_decoding.training import trainer

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

Grouping = Literal["files", "folders"]


def train(
    data: Data, decoder: "str | BaseEstimator", *, options: Mapping[str, Any] | None = None, **keywords: Any
) -> Model:
    """Fit a decoder on labelled trials, and set its thresholds out of fold. "rest" is the idle label.

    `data` is a path, an `mne.Raw`, `mne.Epochs`, `(x, y)` with `x` in volts, or a list of these.
    `decoder` is a name such as "emg", or a scikit-learn classifier of (windows, channels, samples).
    A keyword is for training (`false_per_min`, `validity`, `unlabelled_rest`), for reading (`rate`,
    `ch_names`, `channels`, `rename`, `marker_duration`, ...), or else one of the decoder's `options`.
    """
    settings, reading, own = _sorted(keywords)
    name, own = decoder_and_options(decoder, {**(options or {}), **own})
    return trainer.train(recordings_of(data, reading), name, settings, own)


@overload
def evaluate(
    data: Data = (),
    decoder: "str | BaseEstimator | Model | None" = None,
    test: Data = (),
    *,
    model: Model | str | os.PathLike[str] | None = None,
    people: None = None,
    skip_s: float | None = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> held_out.Evaluation: ...


@overload
def evaluate(
    data: "Data | Mapping[str, Data]" = (),
    decoder: "str | BaseEstimator | Model | None" = None,
    test: "Data | Mapping[str, Data]" = (),
    *,
    model: Model | str | os.PathLike[str] | None = None,
    people: Grouping | None = None,
    jobs: int | None = None,
    skip_s: float | None = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> StudyScores: ...


def evaluate(
    data: Any = (),
    decoder: Any = None,
    test: Any = (),
    *,
    model: Model | str | os.PathLike[str] | None = None,
    people: Grouping | None = None,
    jobs: int | None = None,
    skip_s: float | None = None,
    options: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> held_out.Evaluation | StudyScores:
    """Train on `data` and score on `test`; without `test`, cross-validate. `model` is scored as it is.

    With `people`, or with `data` and `test` as mappings by person, each person is scored apart, in `jobs`
    processes or as `joblib.parallel_config` says. The other keywords are those of `train`.
    """
    settings, reading, own = _sorted(keywords)
    own = {**(options or {}), **own}
    if isinstance(decoder, Model) and model is None:
        decoder, model = None, decoder
    if (decoder is None) == (model is None):
        raise BciError("give either a decoder to train, or model= to score one that is trained")
    if model is None:
        name, own = decoder_and_options(decoder, own)
        score = partial(held_out.evaluate, decoder=name, settings=settings, options=own, skip_s=skip_s)
    else:
        if unused := sorted({*own, *keywords} - {*reading, "unlabelled_rest"}):
            raise BciError(f"{', '.join(unused)} cannot change a trained model; train anew")
        if not (_is_empty(data) or _is_empty(test)):
            raise BciError("a trained model needs no data to train on; give only test")
        data, test = (), data if _is_empty(test) else test
        model = model if isinstance(model, Model) else load_model(model)
        score = partial(_score_model, model, skip_s, settings.unlabelled_rest)

    def read(part: Any) -> Any:
        return recordings_of(part, reading, model)

    if isinstance(data, Mapping) or isinstance(test, Mapping):
        if people or not all(isinstance(part, Mapping) or _is_empty(part) for part in (data, test)):
            raise BciError("give both data and test as mappings by person, and then no people=")
        if data and test and (lone := sorted(map(str, set(data) ^ set(test)))):
            raise BciError(f"only one of data and test has {', '.join(lone)}; give both for each person")
        data, test = data or {}, test or {}
        found = [Person(str(key), data.get(key, ()), test.get(key, ())) for key in data or test]
    elif people:
        data, test = (part if isinstance(part, list | tuple) else [part] for part in (data, test))
        found = people_of(data, test, people)
    else:
        return score(read(data), test=read(test))
    return evaluate_people(found, read, score, jobs)


def decoder_and_options(decoder: Any, options: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """Checked before any file is read. An estimator is an option of the decoder `pipeline`."""
    if decoder is None:
        raise BciError('name a decoder, such as "emg", or give a scikit-learn classifier')
    name, own = (
        (decoder, {**options})
        if isinstance(decoder, str)
        else ("pipeline", {**options, "estimator": decoder})
    )
    find_decoder(name).options.parse(own, f"options of {name}")
    return name, own


def _sorted(keywords: Mapping[str, Any]) -> tuple[TrainingSettings, dict[str, Any], dict[str, Any]]:
    """Those of training, of reading, and of the decoder."""
    training = {key: value for key, value in keywords.items() if key in TrainingSettings.model_fields}
    reading = {key: value for key, value in keywords.items() if key in READING}
    own = {key: value for key, value in keywords.items() if key not in {*training, *reading}}
    return TrainingSettings.parse(training, "keywords"), reading, own


def _is_empty(data: Any) -> bool:
    return isinstance(data, list | tuple | Mapping) and not data


def _score_model(
    model: Model, skip_s: float | None, unlabelled_rest: bool, recordings: Any, test: Any
) -> held_out.Evaluation:
    return held_out.evaluate_model(model, test, skip_s, unlabelled_rest)
