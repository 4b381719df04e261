"""EDF and BDF files."""

from pathlib import Path

import numpy as np

from emg_acquisition.files.formats import bids
from emg_acquisition.files.formats.held import Held, reading, require_small, spans_as_labels
from emg_acquisition.files.formats.judged import judged
from emg_acquisition.files.judging.columns import Column, excerpt
from emg_acquisition.files.recording import ReadOptions, Recording, warn
from teleop_common.errors import InputError
from teleop_common.extras import extra


def open_edf(path: Path, options: ReadOptions) -> Recording:
    """Annotations that have a duration are its labels. In a BIDS data set, the tables beside it say more."""
    edfio = extra("edfio", "an EDF file")
    require_small(path, path.stat().st_size, growth=4)
    with reading(path, "EDF"):
        with open(path, "rb") as file:
            head = file.read(256)
        content = (edfio.read_bdf if head[0] == 0xFF else edfio.read_edf)(path, header_encoding="latin-1")
        if 0 <= content.num_data_records < int(head[236:244]):
            warn(f"{path} is cut short; reading as far as it goes")
        if not content.is_continuous:
            raise InputError(f"{path} has gaps between its records (EDF+D); export each part by itself")
        kinds = bids.channel_types(path)
        columns = [
            Column(n, excerpt(s.data), s.label, kinds.get(s.label, s.transducer_type), rate_hz=s.sampling_frequency)
            for n, s in enumerate(content.signals)
        ]
        verdict = judged(path, columns, options)
        samples = np.column_stack([content.signals[place].data for place in verdict.places])
        rate_hz = float(verdict.emg[0].rate_hz)
        notes = [note for note in content.annotations if note.duration]
        spans = [(round(n.onset * rate_hz), round((n.onset + n.duration) * rate_hz), n.text) for n in notes]
    labels = bids.events(path, len(samples), rate_hz, options) or spans_as_labels(len(samples), spans, "annotations")
    return Held("EDF, in BIDS" if kinds else "EDF", verdict, samples, rate_hz, labels).recording(path, options)
