"""Training the network, with PyTorch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import nn

from gesture_recognizer.classifiers.network import KERNEL, NEIGHBOURS, Classifier, rearranged
from gesture_recognizer.method import Method
from teleop_common.signals import Array

WIDTH = 64
DROPOUT = 0.2
BATCH = 64
EPOCHS = 20
MIN_UPDATES, MAX_UPDATES = 150, 1200
# Li's: the band as worn, four turns of it, and its mirror image.
ARRANGEMENTS = ((0, False), (1, False), (-1, False), (2, False), (-2, False), (0, True))
NOISE = 0.1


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

    def exported(self, method: Method, labels: tuple[str, ...]) -> Classifier:
        def plain(tensor: Any) -> Array:
            return np.ascontiguousarray(tensor.detach().double().numpy())

        kernels, biases, lstm = [], [], self.lstm
        for convolution, normalisation, *_ in self.blocks:
            scale = normalisation.weight / torch.sqrt(normalisation.running_var + normalisation.eps)
            kernels.append(plain(convolution.weight.permute(2, 1, 0).reshape(-1, WIDTH) * scale))
            biases.append(plain((convolution.bias - normalisation.running_mean) * scale + normalisation.bias))
        gates = (lstm.weight_ih_l0.T, lstm.weight_hh_l0.T, lstm.bias_ih_l0 + lstm.bias_hh_l0)
        rest = map(plain, (*gates, self.output.weight.T, self.output.bias))
        return Classifier(method, labels, tuple(kernels), tuple(biases), *rest)


def fit(method: Method, labels: tuple[str, ...], inputs: Array, targets: Sequence[int]) -> Classifier:
    """Seeded and on one thread, so the same takes give the same network. The caller's settings are put back."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            network = Network(inputs.shape[2], len(labels))
            _learn(network, torch.tensor(inputs, dtype=torch.float32), torch.tensor(targets), method.augment == "on")
    finally:
        torch.set_num_threads(threads)
    return network.exported(method, labels)


def _learn(network: Network, inputs: Any, targets: Any, augment: bool) -> None:
    channels = inputs.shape[2] // (1 + len(NEIGHBOURS))
    orders = torch.tensor([rearranged(channels, *way) for way in ARRANGEMENTS[: None if augment else 1]])
    updates = min(max(EPOCHS * len(orders) * len(inputs) // BATCH // 4, MIN_UPDATES), MAX_UPDATES)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-2, total_steps=updates)
    for _ in range(updates):
        chosen = torch.randint(len(inputs), (BATCH,))
        columns = orders[torch.randint(len(orders), (BATCH,))]
        batch = inputs[chosen].gather(2, columns[:, None].expand(-1, inputs.shape[1], -1))
        batch = batch + NOISE * (torch.randn_like(batch) + torch.randn_like(batch[:, :1]))
        optimiser.zero_grad()
        nn.functional.cross_entropy(network(batch), targets[chosen]).backward()
        optimiser.step()
        schedule.step()
