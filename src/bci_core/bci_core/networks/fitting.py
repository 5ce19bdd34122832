"""Training a classifier with torch, and exporting it to ONNX.

Import this only to train, after `require_extra("torch", "torch", "onnx")`.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from bci_core.progress import Progress

_OPSET = 17


@dataclass(frozen=True)
class Schedule:
    """`steps` batches, so that training takes as long whatever the calibration's length.

    `optimiser` takes the parameters. With `anneal`, its rate falls to zero along a cosine.
    """

    optimiser: Callable[[Any], torch.optim.Optimizer]
    steps: int
    batch: int
    anneal: bool = False
    seed: int = 0


def fit_network(
    build: Callable[[], torch.nn.Module],
    inputs: Sequence[NDArray[Any]],
    labels: NDArray[np.int64],
    schedule: Schedule,
) -> torch.nn.Module:
    """Minimise the cross-entropy of the logits of `build()(*inputs)`. Each input has a row an example.

    Batches hold every label equally often, and the same arguments give the same weights.
    """
    tensors, truth = _tensors(inputs), torch.tensor(labels)
    chances = 1 / torch.bincount(truth)[truth].double()
    with _repeatable(schedule.seed):
        module = build().train()
        optimiser = schedule.optimiser(module.parameters())
        annealing = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, schedule.steps)
        progress = Progress()
        for step in range(1, schedule.steps + 1):
            rows = torch.multinomial(chances, schedule.batch, replacement=True)
            loss = torch.nn.functional.cross_entropy(module(*(x[rows] for x in tensors)), truth[rows])
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            if schedule.anneal:
                annealing.step()
            progress.tell(f"network: step {step} of {schedule.steps}, loss {loss.item():.3f}")
    return module.eval()


def export_network(module: torch.nn.Module, inputs: Sequence[NDArray[Any]]) -> NDArray[np.uint8]:
    """The bytes that `Network` runs, for batches of any size that are otherwise shaped like `inputs`."""
    names, content = [f"input{number}" for number in range(len(inputs))], io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter warns that there is a newer one, which takes seconds and needs onnxscript.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            module,
            _tensors([batch[:2] for batch in inputs]),
            content,
            input_names=names,
            output_names=["logits"],
            dynamic_axes={name: {0: "batch"} for name in (*names, "logits")},
            opset_version=_OPSET,
            dynamo=False,
        )
    return np.frombuffer(content.getvalue(), np.uint8)


def _tensors(inputs: Sequence[NDArray[Any]]) -> tuple[torch.Tensor, ...]:
    return tuple(torch.tensor(np.ascontiguousarray(batch, np.float32)) for batch in inputs)


@contextmanager
def _repeatable(seed: int) -> Iterator[None]:
    """One thread, because the order of a sum depends on their number."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
