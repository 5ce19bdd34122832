"""Pretrained networks as frozen feature extractors: ResNets (He et al. 2016) and DINOv2 (Oquab et al. 2024).

Each takes (batch, 3, rows, columns), normalised as for ImageNet, and gives feature maps, the deepest last.
They run straight from the published tensors, because timm needs a torchvision built for the very same
torch, which pip does not ensure. Import this only to train.
"""

import re
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

CELL_PX = 16
"""Every backbone's deepest map has a cell for this many pixels."""
_RESNET_NAMES = (
    (r"^resnet\.", ""),
    (r"^embedder\.embedder\.convolution", "conv1"),
    (r"^embedder\.embedder\.normalization", "bn1"),
    (r"^encoder\.stages\.(\d)\.layers", lambda match: f"layer{int(match[1]) + 1}"),
    (r"layer\.(\d)\.convolution", lambda match: f"conv{int(match[1]) + 1}"),
    (r"layer\.(\d)\.normalization", lambda match: f"bn{int(match[1]) + 1}"),
    (r"shortcut\.convolution", "downsample.0"),
    (r"shortcut\.normalization", "downsample.1"),
)
"""From the names of the transformers library to those of timm."""


class ResNet(nn.Module):
    """Its first three stages. The fourth is coarser than a bead is wide."""

    def __init__(self, weights: dict[str, Tensor]) -> None:
        super().__init__()
        self._weights = {}
        for name, tensor in weights.items():
            for old, new in _RESNET_NAMES:
                name = re.sub(old, new, name)
            self._weights[name] = tensor

    def forward(self, pictures: Tensor) -> list[Tensor]:
        features = functional.max_pool2d(self._conv(pictures, "conv1", "bn1", 2).relu(), 3, 2, 1)
        maps = []
        for stage in (1, 2, 3):
            block = 0
            while block == 0 or f"layer{stage}.{block}.conv1.weight" in self._weights:
                features = self._block(features, f"layer{stage}.{block}", 1 if block or stage == 1 else 2)
                block += 1
            maps.append(features)
        return maps

    def _block(self, features: Tensor, name: str, stride: int) -> Tensor:
        strides = (1, stride, 1) if f"{name}.conv3.weight" in self._weights else (stride, 1)
        change = features
        for number, each in enumerate(strides, 1):
            change = change.relu() if number > 1 else change
            change = self._conv(change, f"{name}.conv{number}", f"{name}.bn{number}", each)
        if f"{name}.downsample.0.weight" in self._weights:
            features = self._conv(features, f"{name}.downsample.0", f"{name}.downsample.1", stride)
        return (features + change).relu()

    def _conv(self, features: Tensor, conv: str, norm: str, stride: int) -> Tensor:
        kernel = self._weights[f"{conv}.weight"]
        moments = (
            self._weights[f"{norm}.{key}"] for key in ("running_mean", "running_var", "weight", "bias")
        )
        features = functional.conv2d(features, kernel, None, stride, int(kernel.shape[-1]) // 2)
        return functional.batch_norm(features, *moments)


class Dino(nn.Module):
    """Its first three quarters. The last blocks describe objects rather than surfaces, and take time."""

    def __init__(self, weights: dict[str, Tensor], config: dict[str, Any]) -> None:
        super().__init__()
        self._weights = {name.removeprefix("dinov2."): tensor for name, tensor in weights.items()}
        self._heads, self._patch = int(config["num_attention_heads"]), int(config["patch_size"])
        self._taps = [max(1, int(config["num_hidden_layers"]) * quarter // 4) for quarter in (1, 2, 3)]

    def forward(self, pictures: Tensor) -> list[Tensor]:
        grid = [int(side) // CELL_PX for side in pictures.shape[2:]]
        pictures = functional.interpolate(pictures, [self._patch * side for side in grid], mode="bilinear")
        patches = functional.conv2d(
            pictures, *self._of("embeddings.patch_embeddings.projection"), self._patch
        )
        places = self._weights["embeddings.position_embeddings"]
        side, width = round((int(places.shape[1]) - 1) ** 0.5), int(places.shape[2])
        learnt = places[:, 1:].reshape(1, side, side, width).permute(0, 3, 1, 2)
        patches = (patches + functional.interpolate(learnt, grid, mode="bicubic")).flatten(2).transpose(1, 2)
        summary = (self._weights["embeddings.cls_token"] + places[:, :1]).expand(patches.shape[0], -1, -1)
        tokens, maps = torch.cat([summary, patches], 1), {}
        for number in range(self._taps[-1]):
            tokens = self._block(tokens, f"encoder.layer.{number}")
            if number + 1 in self._taps:
                maps[number + 1] = tokens[:, 1:].transpose(1, 2).reshape(-1, width, *grid)
        return [maps[tap] for tap in self._taps]

    def _block(self, tokens: Tensor, name: str) -> Tensor:
        count, width = map(int, tokens.shape[1:])
        normal = functional.layer_norm(tokens, [width], *self._of(f"{name}.norm1"), 1e-6)
        query, key, value = (
            functional.linear(normal, *self._of(f"{name}.attention.attention.{part}"))
            .reshape(-1, count, self._heads, width // self._heads)
            .transpose(1, 2)
            for part in ("query", "key", "value")
        )
        mixed = functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2)
        change = functional.linear(mixed, *self._of(f"{name}.attention.output.dense"))
        tokens = tokens + change * self._weights[f"{name}.layer_scale1.lambda1"]
        normal = functional.layer_norm(tokens, [width], *self._of(f"{name}.norm2"), 1e-6)
        hidden = functional.gelu(functional.linear(normal, *self._of(f"{name}.mlp.fc1")))
        change = functional.linear(hidden, *self._of(f"{name}.mlp.fc2"))
        return tokens + change * self._weights[f"{name}.layer_scale2.lambda1"]

    def _of(self, layer: str) -> tuple[Tensor, Tensor]:
        return self._weights[f"{layer}.weight"], self._weights[f"{layer}.bias"]
