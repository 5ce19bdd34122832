"""Training DeepLabv3+ as Li 2020 (2.2) does. Import this after `require_extra("torch", "torch", "onnx")`."""

import numpy as np
import torch

from bci_core.networks.fitting import export_network
from bci_core.progress import Progress
from bci_vision.beads.deeplab import DeepLab
from bci_vision.beads.examples import Example, random_batch
from bci_vision.beads.segmenter import Segmenter, SegmenterHeader
from bci_vision.settings import SegmenterTraining

CLASS_WEIGHTS = (0.2, 0.8)
"""Of background and bead."""
_HELD_OUT = 5
"""One photo in this many, the last by name: shots of one part tend to follow each other."""


def train_segmenter(examples: list[Example], settings: SegmenterTraining) -> Segmenter:
    learnt = len(examples) - len(examples) // _HELD_OUT
    module = fit_deeplab(examples[:learnt], settings)
    network = export_network(module, [np.zeros((1, 3, settings.size_px, settings.size_px))])
    segmenter = Segmenter(SegmenterHeader(training=settings, photos=learnt), network)
    if held_out := examples[learnt:]:
        masks = [(segmenter(example.picture), example.mask) for example in held_out]
        both = sum(int((found & true).sum()) for found, true in masks)
        either = sum(int((found | true).sum()) for found, true in masks)
        score = {"held_out": tuple(e.name for e in held_out), "iou": both / either if either else None}
        segmenter.header = segmenter.header.model_copy(update=score)
    return segmenter


def fit_deeplab(examples: list[Example], settings: SegmenterTraining) -> DeepLab:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(settings.seed)
        module = DeepLab(settings.backbone).train()
    random, progress = np.random.default_rng(settings.seed), Progress()
    optimiser = torch.optim.SGD(module.parameters(), lr=7e-3, momentum=0.9)
    decay = torch.optim.lr_scheduler.PolynomialLR(optimiser, settings.steps, power=0.9)
    loss_of = torch.nn.CrossEntropyLoss(torch.tensor(CLASS_WEIGHTS))
    for step in range(1, settings.steps + 1):
        pictures, truth = map(torch.from_numpy, random_batch(examples, random))
        loss = loss_of(module(pictures), truth)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        decay.step()
        progress.tell(f"segmenter: step {step} of {settings.steps}, loss {loss.item():.3f}")
    return module.eval()
