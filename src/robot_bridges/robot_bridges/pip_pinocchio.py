"""pip's Pinocchio, as `pin`, whatever other one a sourced ROS has put on the search paths.

That of apt is built for NumPy 1, and would win: PYTHONPATH comes before pip's folder, and LD_LIBRARY_PATH
before the libraries that lie beside it.
"""

import ctypes
import os
import sys
from pathlib import Path

# Those whose names have no version in them, each after what it needs.
_LIBRARIES = ("eigenpy", "coal", "pinocchio_default", "pinocchio_collision", "pinocchio_parsers")


def _put_first() -> None:
    for entry in sys.path:
        folder = Path(entry)
        if "cmeel.prefix" in folder.parts and (folder / "pinocchio").is_dir():
            sys.path.remove(entry)
            sys.path.insert(0, entry)
            for name in _LIBRARIES:
                if (library := folder.parents[1] / f"lib{name}.so").is_file():
                    ctypes.CDLL(str(library), os.RTLD_LAZY)
            return


_put_first()

import coal  # noqa: E402
import pinocchio as pin  # noqa: E402

__all__ = ["coal", "pin"]
