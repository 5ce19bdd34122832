"""The two networks of Li 2020, CNN-CCA (section 3.6.4) and Conv-CA (section 4.4). This imports torch.

Their convolutions are all linear. So each step multiplies the layers' weights into one kernel and convolves
once: the same function of the same parameters, for about a hundredth of the arithmetic.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn.functional import conv1d, dropout, pad

from bci_decoding.preprocessing.windows import Floats

_FILTERS = 16
_REFERENCE_FILTERS = 40
_CLIPPED_AT = 5.0
_FIRST_THRESHOLD = 0.3
# Correlations lie within ±1. Unscaled, the dense layer would take most of the steps just to grow.
_CORRELATION_GAIN = 10.0


def clipped_adam(rate: float) -> Callable[[Any], torch.optim.Optimizer]:
    def build(parameters: Any) -> torch.optim.Optimizer:
        weights = list(parameters)

        def clip(*_: Any) -> None:
            nn.utils.clip_grad_norm_(weights, _CLIPPED_AT)

        optimiser = torch.optim.Adam(weights, rate)
        optimiser.register_step_pre_hook(clip)
        return optimiser

    return build


class SignalNetwork(nn.Module):
    """16 filters over all channels and `taps` samples; then layers that merge filters, and channels."""

    def __init__(self, channels: int, taps: int) -> None:
        super().__init__()
        self.first, self.second = _weights(_FILTERS, channels, taps), _weights(_FILTERS, channels)
        self.third = _weights(channels)
        place, offset, source = torch.meshgrid(*[torch.arange(channels)] * 3, indexing="ij")
        # Which channel a kernel's column meets at each place, with zero padding.
        self.register_buffer("meets", (source == place + offset - (channels - 1) // 2).float())

    def forward(self, windows: Tensor) -> Tensor:
        merged = self.second @ torch.einsum("p,pks->ks", self.third, self.meets)
        return _convolved(windows, torch.einsum("fp,pkc,fkt->ct", merged, self.meets, self.first))


class CnnCca(nn.Module):
    """`waves` is each target's orthonormal sines and cosines, as (targets, rows, samples)."""

    def __init__(self, channels: int, waves: Floats) -> None:
        super().__init__()
        self.signal, self.dense = SignalNetwork(channels, 16), nn.Linear(len(waves), len(waves) + 1)
        # It starts as CCA with a threshold. A wrong sign would teach the filters to remove that target.
        self.dense.weight.data = torch.eye(len(waves) + 1)[:, 1:].clone()
        self.dense.bias.data = torch.eye(len(waves) + 1)[0] * _CORRELATION_GAIN * _FIRST_THRESHOLD
        self.register_buffer("waves", torch.tensor(waves).float())

    def forward(self, windows: Tensor) -> Tensor:
        signal = _unit(dropout(self.signal(windows), 0.05, self.training))
        energies = torch.einsum("ws,ths->wth", signal, self.waves).square().sum(dim=2)
        return self.dense(_CORRELATION_GAIN * (energies + 1e-9).sqrt())


class ConvCa(nn.Module):
    """`templates` is (targets, channels, samples). In training, they and the trials may outlast a window.

    Each batch is then cut at another time after the onset.
    """

    templates: Tensor

    def __init__(self, templates: Floats) -> None:
        super().__init__()
        targets, channels, _ = templates.shape
        self.signal, self.dense = SignalNetwork(channels, 9), nn.Linear(targets, targets)
        self.first, self.second = _weights(_REFERENCE_FILTERS, channels, 9), _weights(_REFERENCE_FILTERS, 9)
        nn.init.eye_(self.dense.weight)
        nn.init.zeros_(self.dense.bias)
        self.register_buffer("templates", torch.tensor(templates).float())
        first, second, total = torch.meshgrid(
            torch.arange(9), torch.arange(9), torch.arange(17), indexing="ij"
        )
        self.register_buffer("sums", (first + second == total).float())

    def forward(self, windows: Tensor, seen: Tensor, shares: Tensor) -> Tensor:
        """`seen` is 1 for the samples that have arrived. `shares` takes a trial out of its own template.

        It is (trials, targets): 1 / (n - 1) where the trial is one of a template's n, and else 0.
        """
        samples = int(seen.shape[1])
        start = int(torch.randint(windows.shape[-1] - samples + 1, ())) if self.training else 0
        windows, templates = (whole[..., start : start + samples] for whole in (windows, self.templates))
        kernel = torch.einsum("fca,fb,abt->ct", self.first, self.second, self.sums)
        references = _convolved(templates, kernel)[None]
        references = references + shares[..., None] * (references - _convolved(windows, kernel)[:, None])
        references = _unit(dropout(references, 0.15, self.training) * seen[:, None])
        signal = _unit(dropout(self.signal(windows), 0.75, self.training) * seen)
        return self.dense(_CORRELATION_GAIN * (references @ signal[..., None])[..., 0])


def _weights(*shape: int) -> nn.Parameter:
    return nn.Parameter(0.05 * torch.randn(shape))


def _convolved(signals: Tensor, kernel: Tensor) -> Tensor:
    """(batch, channels, samples) by (channels, taps), to (batch, samples)."""
    taps = int(kernel.shape[1])
    return conv1d(pad(signals, ((taps - 1) // 2, taps // 2)), kernel[None])[:, 0]


def _unit(signals: Tensor) -> Tensor:
    return signals * (signals.square().sum(dim=-1, keepdim=True) + 1e-12).rsqrt()
