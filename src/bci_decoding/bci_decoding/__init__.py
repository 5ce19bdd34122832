"""Filters, decoders, training, evaluation and model files."""
