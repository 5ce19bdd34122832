"""Reading the text files that users write."""

from pathlib import Path
from typing import Any

import yaml

from bci_core.errors import BciError


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping at the top of a YAML file."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise BciError(f"cannot read {path}: {error.strerror}") from None
    except yaml.YAMLError as error:
        raise BciError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise BciError(f"{path} must hold settings as `name: value` lines")
    return content
