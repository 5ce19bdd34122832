"""The robots' URDF files."""

from pathlib import Path

from bci_core.errors import BciError

_FOLDER = Path(__file__).parent


def find_urdf(description: str) -> Path:
    """One of ours by name, or the user's own by path."""
    ours = {path.stem: path for path in _FOLDER.glob("*.urdf")}
    path = ours.get(description, Path(description).expanduser())
    if not path.is_file():
        raise BciError(
            f'the description "{description}" is neither a URDF file nor one of {", ".join(sorted(ours))}'
        )
    return path
