"""Tiny backbones with random weights, in the files and under the names of the published ones."""

import json

import numpy as np


def _write(folder, config, weights):
    from safetensors.numpy import save_file

    folder.mkdir()
    (folder / "config.json").write_text(json.dumps(config))
    save_file(
        {name: values.astype(np.float32) for name, values in weights.items()}, folder / "model.safetensors"
    )
    return folder


def _kernel(random, *shape):
    return random.normal(0, np.sqrt(2 / np.prod(shape[1:])), shape)


def write_resnet(folder, width=12):
    random, weights = np.random.default_rng(0), {}
    layers = [("conv1", "bn1", 3, 7)]
    for block in (f"layer{stage}.0" for stage in (1, 2, 3)):
        layers += [(f"{block}.conv{n}", f"{block}.bn{n}", width, 3) for n in (1, 2)]
        layers += [(f"{block}.downsample.0", f"{block}.downsample.1", width, 1)]
    for conv, norm, inputs, size in layers:
        weights[f"{conv}.weight"] = _kernel(random, width, inputs, size, size)
        for name, value in {"running_mean": 0, "running_var": 1, "weight": 1, "bias": 0}.items():
            weights[f"{norm}.{name}"] = np.full(width, value)
    return _write(folder, {"architecture": "resnet10"}, weights)


def write_dino(folder, width=16):
    random = np.random.default_rng(0)
    weights = {
        "embeddings.cls_token": np.zeros((1, 1, width)),
        "embeddings.position_embeddings": random.normal(0, 0.01, (1, 5, width)),
    }
    layers = {"embeddings.patch_embeddings.projection": _kernel(random, width, 3, 14, 14)}
    for block in (f"encoder.layer.{number}" for number in range(3)):
        parts = [
            *(f"attention.attention.{part}" for part in ("query", "key", "value")),
            "attention.output.dense",
        ]
        layers |= {
            f"{block}.{part}": _kernel(random, width, width) for part in (*parts, "mlp.fc1", "mlp.fc2")
        }
        layers |= {f"{block}.norm{n}": np.ones(width) for n in (1, 2)}
        weights |= {f"{block}.layer_scale{n}.lambda1": np.full(width, 0.3) for n in (1, 2)}
    for name, kernel in layers.items():
        weights |= {f"{name}.weight": kernel, f"{name}.bias": np.zeros(width)}
    config = {"model_type": "dinov2", "num_attention_heads": 2, "patch_size": 14, "num_hidden_layers": 4}
    return _write(folder, config, weights)
