"""Train, score and run decoders of EEG and EMG. docs/api.md describes these names.

Each is imported when it is first used, so a live node loads no library of training.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bci_decoding import _old_names  # noqa: F401

__all__ = ["BciError", "Classifier", "Model", "evaluate", "load_model", "train"]

if TYPE_CHECKING:
    from bci_core.errors import BciError
    from bci_decoding.api import evaluate, train
    from bci_decoding.estimator import Classifier
    from bci_decoding.model import Model, load_model
else:
    _HOMES = {
        "BciError": "bci_core.errors",
        "Classifier": ".estimator",
        "Model": ".model",
        "evaluate": ".api",
        "load_model": ".model",
        "train": ".api",
    }

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
