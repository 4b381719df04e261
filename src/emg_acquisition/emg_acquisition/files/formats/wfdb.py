"""PhysioNet's WFDB records: a header, and the samples in files beside it."""

from pathlib import Path

from emg_acquisition.files.formats.held import Held, reading, require_small
from emg_acquisition.files.formats.judged import judged
from emg_acquisition.files.judging.columns import columns_of
from emg_acquisition.files.recording import ReadOptions, Recording
from teleop_common.extras import extra


def open_wfdb(path: Path, options: ReadOptions) -> Recording:
    """`path` is the header, or the samples of the same name. Values are in the header's physical units."""
    wfdb = extra("wfdb", "a WFDB record")
    name = str(path.absolute().with_suffix(""))
    with reading(path, "WFDB"):
        header = wfdb.rdheader(name)
        require_small(path, 8 * header.n_sig * (header.sig_len or 0))
        record = wfdb.rdrecord(name)
        samples = record.p_signal
        verdict = judged(path, columns_of(samples, [each or "" for each in record.sig_name]), options)
    return Held("WFDB", verdict, samples[:, verdict.places], float(record.fs)).recording(path, options)
