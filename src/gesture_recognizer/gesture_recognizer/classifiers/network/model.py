"""The trained network and its inputs. Running it needs only numpy."""

from dataclasses import dataclass

import numpy as np

from gesture_recognizer.method import Method, Verdict, verdict
from gesture_recognizer.signal import dtw
from gesture_recognizer.signal.frames import background, frame_power, frames
from gesture_recognizer.signal.segments import Segment
from gesture_recognizer.signal.statistics import softmax
from teleop_common.signals import Array

STEPS = 16
KERNEL = 3
MARGIN_S = 0.2
# Rings of inputs round the arm, each with how many channels further on its other electrode lies:
# the amplitude against the burst's peak, the correlation with the next channel, and the amplitude against rest.
RINGS = (0, 1, 0)


def inputs_of(segment: Segment, baseline: Array, rest_level: float) -> Array:
    """Shape (STEPS, rings * channels + 1). The last column is the duration."""
    span = segment.around(MARGIN_S)
    samples, rate_hz = (segment.block.samples - baseline)[: span.stop], segment.block.rate_hz
    samples = np.pad(samples, ((0, max(0, round(2 * MARGIN_S * rate_hz) - len(samples))), (0, 0)))
    power = frame_power(samples, rate_hz)
    over_rest = 0.5 * np.log(power / rest_level**2 + 0.3) - 1
    rows = np.hstack([frames(samples, background(samples, segment.onset, rate_hz), rate_hz, power), over_rest])
    rows = rows[len(rows) * span.start // len(samples) :]
    return np.hstack([dtw.stretched(rows, STEPS), np.full((STEPS, 1), np.log(segment.duration_s + 0.1))])


def rearranged(channels: int, shift: int, mirrored: bool) -> list[int]:
    """The columns of the inputs that a band turned by `shift` electrodes, or worn on the other arm, would give."""
    columns = []
    for ring, apart in enumerate(RINGS):
        for channel in range(channels):
            source = channels - 1 - (channel - shift) - apart if mirrored else channel - shift
            columns.append(ring * channels + source % channels)
    return [*columns, len(columns)]


@dataclass(frozen=True, eq=False)
class Classifier:
    method: Method
    labels: tuple[str, ...]
    rest_level: float
    # For each convolution, with its batch normalisation folded in: (KERNEL * inputs, outputs), and biases.
    kernels: tuple[Array, ...]
    kernel_biases: tuple[Array, ...]
    # Columns are the input, forget, cell and output gates.
    input_weights: Array
    state_weights: Array
    gate_biases: Array
    output_weights: Array
    output_biases: Array

    def probabilities(self, inputs: Array) -> Array:
        """A row for each burst, from inputs of shape (bursts, STEPS, columns)."""
        for kernel, bias in zip(self.kernels, self.kernel_biases, strict=True):
            padded = np.pad(inputs, ((0, 0), (KERNEL // 2, KERNEL // 2), (0, 0)))
            inputs = np.maximum(
                np.dstack([padded[:, n : n + inputs.shape[1]] for n in range(KERNEL)]) @ kernel + bias, 0
            )
        state = cell = np.zeros((len(inputs), len(self.state_weights)))
        states = []
        for driven in (inputs @ self.input_weights + self.gate_biases).swapaxes(0, 1):
            gates = (driven + state @ self.state_weights).reshape(len(inputs), 4, -1).swapaxes(0, 1)
            enter, keep, _, leave = 0.5 + 0.5 * np.tanh(gates / 2)
            cell = keep * cell + enter * np.tanh(gates[2])
            states.append(state := leave * np.tanh(cell))
        return softmax(np.mean(states, axis=0) @ self.output_weights + self.output_biases)

    def judge(self, segment: Segment, baseline: Array) -> Verdict:
        chances = self.probabilities(inputs_of(segment, baseline, self.rest_level)[None])[0].tolist()
        chance, label = max(zip(chances, self.labels, strict=True))
        return verdict_of(label, chance, self.method)


def verdict_of(label: str, chance: float, method: Method) -> Verdict:
    least = max(0.5, method.min_posterior)
    return verdict(label, float(np.interp(chance, [0, least, 1], [0, 0.5, 1])), method.reject == "on")
