"""From labelled recordings to a model, and from a model to another day."""
