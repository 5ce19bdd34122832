"""Finding parts in a picture."""

from bci_core.errors import BciError
from bci_vision.parts.contrast import parts_by_contrast
from bci_vision.parts.part import Part
from bci_vision.parts.threshold import parts_by_threshold
from bci_vision.pictures import Picture

__all__ = ["METHODS", "Part", "find_parts"]

METHODS = {"contrast": parts_by_contrast, "paper": parts_by_threshold}


def find_parts(picture: Picture, method: str = "contrast") -> list[Part]:
    """From left to right, in pixels."""
    if method not in METHODS:
        raise BciError(f'there is no method "{method}"; choose from {", ".join(METHODS)}')
    return sorted(METHODS[method](picture), key=lambda part: tuple(part.center))
