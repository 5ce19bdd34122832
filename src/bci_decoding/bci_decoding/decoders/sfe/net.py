"""sFE-Net, Table 3 of Lu et al. 2022. Only training imports this."""

from functools import partial

import torch
from torch import nn

from bci_core.networks.fitting import Schedule, fit_network
from bci_decoding.decoders.base import Integers
from bci_decoding.preprocessing.windows import Floats

_UNITS = 128
_DROPOUT = 0.1


class SfeNet(nn.Module):
    """(windows, channels, samples) to logits."""

    def __init__(self, channels: int, labels: int) -> None:
        super().__init__()
        self.convolutions = nn.Sequential(
            nn.Conv1d(channels, 64, 3), nn.ReLU(), nn.MaxPool1d(3), nn.Conv1d(64, 128, 3), nn.ReLU()
        )
        self.gru = nn.GRU(128, _UNITS)
        self.dense = nn.Sequential(
            nn.Linear(_UNITS, 64), nn.ReLU(), nn.Linear(64, 32), nn.ReLU(), nn.Linear(32, labels)
        )
        # As Keras starts them. From torch's smaller weights, learning takes longer to begin.
        for name, parameter in self.named_parameters():
            if "bias" in name:
                nn.init.zeros_(parameter)
            else:
                (nn.init.orthogonal_ if "weight_hh" in name else nn.init.xavier_uniform_)(parameter)

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        steps = self.convolutions(windows).permute(2, 0, 1)
        return self.dense(self._with_dropout(steps) if self.training else self.gru(steps)[1][0])

    def _with_dropout(self, steps: torch.Tensor) -> torch.Tensor:
        """The GRU's last state. Its inputs and its state each keep one mask, which torch's GRU cannot do."""
        gru, state = self.gru, steps.new_zeros(steps.shape[1], _UNITS)
        input_mask, state_mask = (
            nn.functional.dropout(torch.ones_like(x), _DROPOUT) for x in (steps[0], state)
        )
        for step in nn.functional.linear(steps * input_mask, gru.weight_ih_l0, gru.bias_ih_l0):
            reset, update, new = step.chunk(3, dim=1)
            recalled = nn.functional.linear(state * state_mask, gru.weight_hh_l0, gru.bias_hh_l0).chunk(
                3, dim=1
            )
            proposal = torch.tanh(new + torch.sigmoid(reset + recalled[0]) * recalled[2])
            state = torch.lerp(proposal, state, torch.sigmoid(update + recalled[1]))
        return state


def fit_sfe_net(windows: Floats, labels: Integers, steps: int) -> nn.Module:
    schedule = Schedule(partial(torch.optim.RMSprop, lr=0.001, alpha=0.9), steps, batch=128, anneal=True)
    return fit_network(partial(SfeNet, windows.shape[1], int(labels.max()) + 1), [windows], labels, schedule)
