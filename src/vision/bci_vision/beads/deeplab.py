"""DeepLabv3+ (Chen et al. 2018) at output stride 16. Import this only to train."""

import torch
from torch import nn
from torch.nn import functional


def _conv(inputs: int, outputs: int, size: int = 1, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * (size // 2)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False), nn.BatchNorm2d(outputs)
    )


def _unit(inputs: int, outputs: int, size: int = 1, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    return _conv(inputs, outputs, size, stride, dilation).append(nn.ReLU())


def _resized(features: torch.Tensor, like: torch.Tensor) -> torch.Tensor:
    return functional.interpolate(features, like.shape[2:], mode="bilinear")


class _Residual(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int, dilation: int, bottleneck: bool) -> None:
        super().__init__()
        if bottleneck:
            inner = outputs // 4
            layers = [_unit(inputs, inner), _unit(inner, inner, 3, stride, dilation), _conv(inner, outputs)]
        else:
            layers = [_unit(inputs, outputs, 3, stride, dilation), _conv(outputs, outputs, 3, 1, dilation)]
        # Each block starts as the identity, which lets a deep network learn without pretrained weights.
        nn.init.zeros_(layers[-1][1].weight)
        self.body = nn.Sequential(*layers)
        self.skip = nn.Identity() if (inputs, stride) == (outputs, 1) else _conv(inputs, outputs, 1, stride)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return functional.relu(self.body(features) + self.skip(features))


class DeepLab(nn.Module):
    """(batch, 3, rows, columns) to logits (batch, 2, rows, columns) of background and bead."""

    def __init__(self, backbone: str) -> None:
        super().__init__()
        large = backbone == "resnet50"
        if large:
            self.stem = _unit(3, 64, 7, 2).append(nn.MaxPool2d(3, 2, 1))
            widths, depths, head, detail = (64, 256, 512, 1024, 2048), (3, 4, 6, 3), 256, 48
        else:
            self.stem = nn.Sequential(_unit(3, 12, 3, 2), _unit(12, 16, 3, 2))
            widths, depths, head, detail = (16, 16, 24, 48, 48), (1, 1, 1, 1), 24, 16
        stages = [
            nn.Sequential(
                _Residual(inputs, outputs, stride, dilation, large),
                *(_Residual(outputs, outputs, 1, dilation, large) for _ in range(depth - 1)),
            )
            for inputs, outputs, depth, stride, dilation in zip(
                widths, widths[1:], depths, (1, 2, 2, 1), (1, 1, 1, 2), strict=False
            )
        ]
        self.shallow, self.deep = stages[0], nn.Sequential(*stages[1:])
        # Training crops are 16 cells wide, so the small network's rates must fit in them.
        rates = (6, 12, 18) if large else (2, 4, 6)
        self.pyramid = nn.ModuleList(
            [_unit(widths[-1], head), *(_unit(widths[-1], head, 3, 1, rate) for rate in rates)]
        )
        self.overview = nn.Sequential(nn.AdaptiveAvgPool2d(1), nn.Conv2d(widths[-1], head, 1), nn.ReLU())
        self.context = _unit(5 * head, head)
        self.detail = _unit(widths[1], detail)
        self.decoder = nn.Sequential(
            _unit(head + detail, head, 3), _unit(head, head, 3), nn.Conv2d(head, 2, 1)
        )

    def forward(self, pictures: torch.Tensor) -> torch.Tensor:
        shallow = self.shallow(self.stem(pictures))
        deep = self.deep(shallow)
        views = [*(branch(deep) for branch in self.pyramid), _resized(self.overview(deep), deep)]
        context = _resized(self.context(torch.cat(views, 1)), shallow)
        return _resized(self.decoder(torch.cat([context, self.detail(shallow)], 1)), pictures)
