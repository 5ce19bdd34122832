import pytest


@pytest.mark.parametrize(("channels", "taps"), [(4, 16), (9, 9), (1, 9)])
def test_one_kernel_equals_the_three_layers(channels, taps):
    torch = pytest.importorskip("torch")
    from bci_decoding.decoders.ssvep.networks import SignalNetwork

    conv2d, pad = torch.nn.functional.conv2d, torch.nn.functional.pad
    network, windows = SignalNetwork(channels, taps), torch.randn(3, channels, 50)
    across = ((channels - 1) // 2, channels // 2)
    first = conv2d(pad(windows[:, None], ((taps - 1) // 2, taps // 2, *across)), network.first[:, None])
    second = conv2d(pad(first, (0, 0, *across)), network.second[None, :, :, None])
    third = conv2d(second, network.third[None, None, :, None])
    assert torch.allclose(network(windows), third[:, 0, 0], atol=1e-5)
