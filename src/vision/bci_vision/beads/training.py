"""Training a bead segmenter, and scoring it on photos that it has not seen. Import this only to train."""

import logging
from collections import Counter
from itertools import pairwise

import numpy as np
import torch

from bci_core.networks.fitting import export_network
from bci_core.progress import Progress
from bci_vision.beads import find_beads
from bci_vision.beads.boxes import score
from bci_vision.beads.deeplab import DeepLab
from bci_vision.beads.examples import Example, random_batch
from bci_vision.beads.segmenter import Segmenter, SegmenterHeader
from bci_vision.beads.transfer import Features, Transferred, fit_decoder, see
from bci_vision.pictures import Mask
from bci_vision.settings import FROM_SCRATCH, SegmenterTraining

log = logging.getLogger("bci.training")

CLASS_WEIGHTS = (0.2, 0.8)
"""Of background and bead."""
_HELD_OUT = 5
"""About one photo in this many."""
_MOST_SCORED = 60


def train_segmenter(examples: list[Example], settings: SegmenterTraining) -> Segmenter:
    """On a pretrained backbone, the scored decoder then makes way for one that learns from all photos."""
    held_out = hold_out(examples)
    learnt = [example for example in examples if example not in held_out]
    if settings.backbone in FROM_SCRATCH:
        segmenter = _exported(fit_deeplab(learnt, settings), learnt, settings)
        segmenter.header = segmenter.header.model_copy(update=_scores(segmenter, held_out))
        return segmenter
    from bci_vision.beads.pretrained import load_backbone

    features = Features(load_backbone(settings.backbone))
    views, scores = see(features, examples, settings), {}
    if held_out and (others := [view for view in views if view.example not in held_out]):
        trial = fit_decoder(others, max(1, settings.steps // 2), settings.seed, "decoder to score")
        scores = _scores(_exported(Transferred(features, trial), learnt, settings), held_out)
    decoder = fit_decoder(views, settings.steps, settings.seed, "decoder")
    segmenter = _exported(Transferred(features, decoder), examples, settings)
    segmenter.header = segmenter.header.model_copy(update=scores)
    return segmenter


def hold_out(examples: list[Example]) -> list[Example]:
    """Whole folders or videos, the smallest first, since neighbouring frames show the same beads.

    A single series is cut only if it has masks, and they show that each photo is of another scene.
    """
    counts, share = Counter(example.series for example in examples), len(examples) // _HELD_OUT
    if len(counts) == 1:
        overlaps = [_iou([(one.mask, other.mask)]) or 0 for one, other in pairwise(examples)]
        apart = share and examples[0].boxes is None and np.median(overlaps) < 0.5
        return examples[-share:] if apart else []
    chosen: list[str] = []
    for series in [series for series, _ in counts.most_common()][:0:-1]:
        chosen += [series] if sum(counts[one] for one in chosen) < share else []
    return [example for example in examples if example.series in chosen]


def _exported(module: torch.nn.Module, examples: list[Example], settings: SegmenterTraining) -> Segmenter:
    network = export_network(module.eval(), [np.zeros((1, 3, settings.size_px, settings.size_px))])
    header = SegmenterHeader(training=settings, photos=len(examples))
    return Segmenter(
        header.model_copy(update={"labels": "masks" if examples[0].boxes is None else "boxes"}), network
    )


def _scores(segmenter: Segmenter, held_out: list[Example]) -> dict[str, object]:
    if not held_out:
        return {}
    held_out = held_out[:: -(-len(held_out) // _MOST_SCORED)]
    log.info(f"    scoring {len(held_out)} held-out photos")
    names = {"held_out": tuple(example.name for example in held_out)}
    if segmenter.header.labels == "masks":
        return {**names, "iou": _iou([(segmenter(example.picture), example.mask) for example in held_out])}
    found = (
        (find_beads(e.picture, segmenter), e.boxes, e.picture.shape) for e in held_out if e.boxes is not None
    )
    return {**names, "score": score(found)}


def _iou(masks: list[tuple[Mask, Mask]]) -> float | None:
    """Masks of different sizes have nothing in common."""
    both = sum(int((one & other).sum()) for one, other in masks if one.shape == other.shape)
    either = sum(int(one.sum() + other.sum()) for one, other in masks) - both
    return both / either if either else None


def fit_deeplab(examples: list[Example], settings: SegmenterTraining) -> DeepLab:
    """As Li 2020 (2.2) does, but from scratch."""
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
