"""Training the network, with PyTorch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import nn

from gesture_recognizer.classifiers.network.model import KERNEL, RINGS, Classifier, rearranged
from gesture_recognizer.method import Method
from teleop_common.signals import Array

WIDTH = 48
DROPOUT = 0.2
BATCH = 64
EPOCHS = 8
MIN_UPDATES, MAX_UPDATES = 120, 600
# Li's: the band as worn, four turns of it, and its mirror image.
ARRANGEMENTS = ((0, False), (1, False), (-1, False), (2, False), (-2, False), (0, True))
# He draws them all alike. But a finger gesture turned two electrodes looks like another, so most draws are as worn.
AS_WORN_SHARE = 0.85
# Of each take as a whole, and of each step.
TAKE_NOISE, STEP_NOISE = 0.15, 0.05


class Network(nn.Module):
    def __init__(self, inputs: int, classes: int) -> None:
        super().__init__()
        self.blocks = nn.ModuleList(
            nn.Sequential(
                nn.Conv1d(n, WIDTH, KERNEL, padding="same"), nn.BatchNorm1d(WIDTH), nn.ReLU(), nn.Dropout(DROPOUT)
            )
            for n in (inputs, WIDTH)
        )
        self.lstm = nn.LSTM(WIDTH, WIDTH, batch_first=True)
        self.output = nn.Linear(WIDTH, classes)

    def forward(self, inputs: Any) -> Any:
        inputs = inputs.transpose(1, 2)
        for block in self.blocks:
            inputs = block(inputs)
        return self.output(self.lstm(inputs.transpose(1, 2))[0].mean(dim=1))

    def exported(self, method: Method, labels: tuple[str, ...], rest_level: float) -> Classifier:
        def plain(tensor: Any) -> Array:
            return np.ascontiguousarray(tensor.detach().double().numpy())

        kernels, biases, lstm = [], [], self.lstm
        for convolution, normalisation, *_ in self.blocks:
            scale = normalisation.weight / torch.sqrt(normalisation.running_var + normalisation.eps)
            kernels.append(plain(convolution.weight.permute(2, 1, 0).reshape(-1, WIDTH) * scale))
            biases.append(plain((convolution.bias - normalisation.running_mean) * scale + normalisation.bias))
        gates = (lstm.weight_ih_l0.T, lstm.weight_hh_l0.T, lstm.bias_ih_l0 + lstm.bias_hh_l0)
        rest = map(plain, (*gates, self.output.weight.T, self.output.bias))
        return Classifier(method, labels, rest_level, tuple(kernels), tuple(biases), *rest)


def fit(inputs: Array, targets: Sequence[int], odds: Array, augment: bool) -> Network:
    """Seeded and on one thread, so the same takes give the same network. The caller's settings are put back."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            network = Network(inputs.shape[2], max(targets) + 1)
            _learn(network, torch.tensor(inputs).float(), torch.tensor(targets), torch.tensor(odds), augment)
    finally:
        torch.set_num_threads(threads)
    return network


def _learn(network: Network, inputs: Any, targets: Any, odds: Any, augment: bool) -> None:
    orders = torch.tensor([rearranged((inputs.shape[2] - 1) // len(RINGS), *way) for way in ARRANGEMENTS])
    shares = torch.tensor([AS_WORN_SHARE, *[augment * (1 - AS_WORN_SHARE) / (len(orders) - 1)] * (len(orders) - 1)])
    updates = min(max(EPOCHS * len(inputs) // BATCH, MIN_UPDATES), MAX_UPDATES)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-2, total_steps=updates)
    for _ in range(updates):
        chosen, columns = odds.multinomial(BATCH, True), orders[shares.multinomial(BATCH, True)]
        batch = inputs[chosen].gather(2, columns[:, None].expand(-1, inputs.shape[1], -1))
        batch = batch + TAKE_NOISE * torch.randn_like(batch[:, :1]) + STEP_NOISE * torch.randn_like(batch)
        optimiser.zero_grad()
        nn.functional.cross_entropy(network(batch), targets[chosen], label_smoothing=0.02).backward()
        optimiser.step()
        schedule.step()
