"""A small decoder on a frozen, pretrained backbone. Import this only to train.

The backbone's features are computed once for each of a fixed set of random views, which is what lets
training do without a GPU.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from bci_core.progress import Progress
from bci_vision.beads.examples import Example
from bci_vision.beads.segmenter import as_input
from bci_vision.beads.views import random_view
from bci_vision.settings import SegmenterTraining

_BATCH, _WIDTH, _RATE = 8, 48, 3e-3
_STEPS_A_VIEW = 2
_MOST_BYTES = 2e9
_IMAGENET = ((0.485, 0.456, 0.406), (0.229, 0.224, 0.225))


@dataclass(frozen=True)
class SeenView:
    example: Example
    features: Tensor
    weights: Tensor


class Features(nn.Module):
    """From `as_input`'s pictures to (batch, rows, columns, features), at the backbone's coarsest grid."""

    def __init__(self, backbone: nn.Module) -> None:
        super().__init__()
        self.backbone = backbone
        self.mean, self.spread = (torch.tensor(values)[:, None, None] for values in _IMAGENET)

    def forward(self, pictures: Tensor) -> Tensor:
        maps = self.backbone(((pictures + 2) * (64 / 255) - self.mean) / self.spread)
        pooled = [functional.avg_pool2d(one, int(one.shape[2]) // int(maps[-1].shape[2])) for one in maps]
        last = [functional.layer_norm(one.permute(0, 2, 3, 1), [int(one.shape[1])]) for one in pooled]
        return torch.cat(last, 3)


class Decoder(nn.Module):
    """To the log odds of a bead, (batch, 1, rows, columns), at twice the features' grid."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.reduce, self.dropout = nn.Linear(features, _WIDTH), nn.Dropout2d(0.3)
        self.context = nn.ModuleList(self._conv(_WIDTH, dilation) for dilation in (1, 2, 1))
        self.cells = self._conv(4, 1)

    @staticmethod
    def _conv(outputs: int, dilation: int) -> nn.Module:
        conv = nn.Conv2d(_WIDTH, outputs, 3, 1, dilation, dilation, padding_mode="replicate")
        return nn.Sequential(nn.GELU(), conv)

    def forward(self, features: Tensor) -> Tensor:
        hidden = self.dropout(self.reduce(features).permute(0, 3, 1, 2))
        for layer in self.context:
            hidden = hidden + layer(hidden)
        return functional.pixel_shuffle(self.cells(hidden), 2)


class Transferred(nn.Module):
    """Takes and gives what `DeepLab` does."""

    def __init__(self, features: Features, decoder: Decoder) -> None:
        super().__init__()
        self.features, self.decoder = features, decoder

    def forward(self, pictures: Tensor) -> Tensor:
        odds = functional.interpolate(
            self.decoder(self.features(pictures)), pictures.shape[2:], mode="bilinear"
        )
        return torch.cat([odds * 0, odds], 1)


def see(features: Features, examples: Sequence[Example], settings: SegmenterTraining) -> list[SeenView]:
    random, progress, views = np.random.default_rng(settings.seed), Progress(), list[SeenView]()
    count, order = max(settings.steps // _STEPS_A_VIEW, _BATCH), random.permutation(len(examples))
    while len(views) < count:
        example = examples[order[len(views) % len(order)]]
        picture, weights = random_view(example, settings.size_px, random)
        with torch.no_grad():
            seen = features(torch.from_numpy(as_input(picture[None])))[0].half()
        views.append(SeenView(example, seen, torch.from_numpy(weights)))
        count = min(count, int(_MOST_BYTES // seen.nbytes))
        progress.tell(f"backbone: view {len(views)} of {count}")
    return views


def fit_decoder(views: Sequence[SeenView], steps: int, seed: int, title: str) -> Decoder:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        decoder, progress = Decoder(views[0].features.shape[2]).train(), Progress()
        optimiser = torch.optim.AdamW(decoder.parameters(), _RATE, weight_decay=0.05)
        for step in range(steps):
            optimiser.param_groups[0]["lr"] = _RATE * min(10 * (step + 1) / steps, 1 - step / steps)
            batch = [views[index] for index in torch.randint(len(views), (_BATCH,))]
            odds = decoder(torch.stack([view.features for view in batch]).float())
            loss = (
                torch.stack([view.weights for view in batch])
                * functional.softplus(torch.cat([-odds, odds], 1))
            ).mean()
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            progress.tell(f"{title}: step {step + 1} of {steps}, loss {loss.item():.3f}")
    return decoder.eval()
