"""Filters, decoders, training, evaluation and model files."""

from bci_decoding import _old_names  # noqa: F401
