"""EDF and BDF files."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_acquisition.files.columns import emg_channels
from emg_acquisition.files.held import held_recording, reading, require_small, spans_as_labels
from emg_acquisition.files.recording import ReadOptions, Recording, warn
from teleop_common.errors import InputError
from teleop_common.extras import extra


def open_edf(path: Path, options: ReadOptions) -> Recording:
    """Annotations that have a duration are its labels."""
    edfio = extra("edfio", "an EDF file")
    require_small(path, 4 * path.stat().st_size)
    with reading(path, "EDF"):
        with open(path, "rb") as file:
            head = file.read(256)
        content = (edfio.read_bdf if head[0] == 0xFF else edfio.read_edf)(path, header_encoding="latin-1")
        if 0 <= content.num_data_records < int(head[236:244]):
            warn(f"{path} is cut short; reading as far as it goes")
        if not content.is_continuous:
            raise InputError(f"{path} has gaps between its records (EDF+D); export each part by itself")
        kinds = [signal.transducer_type for signal in content.signals]
        signals = [content.signals[n] for n in emg_channels(content.labels, kinds, options.columns)]
        rates = Counter(signal.sampling_frequency for signal in signals)
        if len(rates) > 1 and options.columns:
            raise InputError(f"{path}: the signals of --columns differ in rate")
        signals = [signal for signal in signals if signal.sampling_frequency == max(rates)]
        samples, rate_hz = np.column_stack([signal.data for signal in signals]), float(max(rates))
        notes = [note for note in content.annotations if note.duration]
        spans = [(round(n.onset * rate_hz), round((n.onset + n.duration) * rate_hz), n.text) for n in notes]
    names = ", ".join(repr(signal.label) for signal in signals)
    if len(rates) > 1:
        warn(f"taking the fastest signals, {names}, for EMG; --columns chooses otherwise")
    recording = held_recording(path, samples, rate_hz, options, spans_as_labels(len(samples), spans))
    return replace(recording, findings=(("layout", "EDF"), ("EMG", f"signals {names}"), *recording.findings))
