"""A pretrained backbone from Hugging Face, or from a folder of its files. Import this only to train."""

import json
import logging
from pathlib import Path

import torch
from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url
from safetensors import SafetensorError
from safetensors.torch import load_file

from bci_core.errors import BciError
from bci_vision.beads.backbones import CELL_PX, Dino, ResNet

log = logging.getLogger("bci.training")

_FILES = ("config.json", "model.safetensors")


def load_backbone(name: str) -> torch.nn.Module:
    """Weights are read from safetensors alone, since a pickle could run code."""
    config_file, weights_file = _files_of(name)
    try:
        config = json.loads(config_file.read_text(encoding="utf-8"))
        weights = {key: tensor.float() for key, tensor in load_file(weights_file).items()}
        kind = str(config.get("model_type") or config.get("architecture"))
        if not kind.startswith(("dinov2", "resnet")) or "registers" in kind:
            raise BciError(
                f"{name} is a {kind:.40}; give a ResNet or a DINOv2, such as facebook/dinov2-small"
            )
        backbone = Dino(weights, config) if kind == "dinov2" else ResNet(weights)
        backbone(torch.zeros(1, 3, 2 * CELL_PX, 2 * CELL_PX))
    except (OSError, ValueError, KeyError, AttributeError, RuntimeError, SafetensorError) as error:
        raise BciError(f"{name} is damaged, or no plain ResNet or DINOv2: {error}") from None
    return backbone.eval()


def _files_of(name: str) -> list[Path]:
    if (folder := Path(name).expanduser()).is_dir():
        if missing := [file for file in _FILES if not (folder / file).is_file()]:
            raise BciError(f"the backbone's folder {name} has no {missing[0]}")
        return [folder / file for file in _FILES]
    if name.count("/") != 1 or name.startswith((".", "/", "~")):
        raise BciError(
            f'the backbone "{name}" is not small, resnet50, a folder, or OWNER/NAME on Hugging Face'
        )
    try:
        return [Path(hf_hub_download(name, file, local_files_only=True)) for file in _FILES]
    except (OSError, ValueError):
        log.info(f"downloading {name} from Hugging Face")
    for library in ("httpx", "httpx2", "huggingface_hub"):
        logging.getLogger(library).setLevel(logging.ERROR)
    try:
        # A download would try for half a minute before it gave up on a missing network.
        get_hf_file_metadata(hf_hub_url(name, _FILES[0]))
        return [Path(hf_hub_download(name, file)) for file in _FILES]
    except Exception as error:  # The client's errors, and those of its HTTP library, share no other class.
        raise BciError(
            f"{name} could not be downloaded from Hugging Face ({type(error).__name__}); check the name and "
            f"the network, or give --backbone a folder with its {' and '.join(_FILES)}"
        ) from None
