"""The small U-Net that both of the artery's networks are, and its file, which sonoUNet.cxx reads and runs."""
import struct
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

FORMAT_VERSION = 1


class Layer(nn.Module):
    """A convolution that keeps the size, or halves it at stride 2."""

    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(inputs, outputs, size, stride, (size - stride) // 2, bias=False)
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, maps: Tensor) -> Tensor:
        return self.norm(self.convolution(maps))

    def folded(self) -> tuple[Tensor, Tensor, int]:
        scale = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        weight = self.convolution.weight * scale[:, None, None, None]
        return weight, self.norm.bias - scale * self.norm.running_mean, self.convolution.stride[0]


class UNet(nn.Module):
    """Gives maps of half the input's size, whose sides must be multiples of 16. The widths are the channels
    at a half, a quarter, an eighth and a sixteenth of that size, and are multiples of 16 too."""

    def __init__(self, inputs: int, outputs: int, widths: tuple[int, int, int, int]) -> None:
        super().__init__()
        halving = [Layer(inputs, widths[0], 4, 2)] + [Layer(a, b, 2, 2) for a, b in zip(widths, widths[1:])]
        self.down = nn.ModuleList(nn.ModuleList([h, Layer(w, w), Layer(w, w)]) for h, w in zip(halving, widths))
        widening = zip(widths[::-1], widths[-2::-1])
        self.up = nn.ModuleList(nn.ModuleList([Layer(a, b, 1), Layer(b, b)]) for a, b in widening)
        self.head = nn.Conv2d(widths[0], outputs, 3, padding=1)

    def forward(self, maps: Tensor) -> Tensor:
        skipped = []
        for halve, first, second in self.down:
            maps = halve(maps).relu_()
            maps = (maps + second(first(maps).relu_())).relu_()
            skipped.append(maps)
        for (narrow, merge), skip in zip(self.up, skipped[-2::-1]):
            maps = merge(skip + functional.interpolate(narrow(maps), scale_factor=2)).relu_()
        return self.head(maps)

    def write(self, path: Path) -> None:
        """The version, then each convolution in the order of its use: its outputs, inputs, size and stride as 16-bit
        integers, its biases, and its weights by row, column, input and output as 16-bit floats. All is
        little-endian."""
        layers = [layer.folded() for level in (*self.down, *self.up) for layer in level]
        with path.open("wb") as file:
            file.write(struct.pack("<H", FORMAT_VERSION))
            for weight, bias, stride in [*layers, (self.head.weight, self.head.bias, 1)]:
                file.write(struct.pack("<4H", *weight.shape[:3], stride))
                for values in (bias, weight.permute(2, 3, 1, 0)):
                    file.write(values.detach().contiguous().numpy().astype("<f2").tobytes())
