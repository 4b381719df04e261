"""Files that are not read, each with its name and the way to export it."""

import re
from pathlib import Path

_AS_CSV = "save its samples as CSV, a column a channel"
_UNPACK = "unpack it first"
_BY_SUFFIX = {
    ".hpf": ("a binary file of Delsys EMGworks", "export it as CSV with the Delsys File Utility"),
    ".shpf .delsys": ("a binary file of Trigno Discover", "export it from there as CSV"),
    ".c3d": ("a C3D file of motion capture", "export its analog channels as CSV, with Mokka or ezc3d"),
    ".acq": ("a binary file of BIOPAC AcqKnowledge", "save it from there as text"),
    ".adicht": ("a binary file of LabChart", "export it from there as text"),
    ".smr .smrx": ("a binary file of Spike2", "export it from there as spreadsheet text"),
    ".tdms": ("a TDMS file of LabVIEW", "export it as CSV, with npTDMS"),
    ".otb .otb+ .otb4": ("an archive of OT BioLab", "export it from there as CSV"),
    ".poly5": ("a Poly5 file of TMSi", "export it as EDF"),
    ".vhdr .vmrk .eeg": ("part of a BrainVision recording", "export it as EDF, with MNE-Python"),
    ".set .fdt": ("part of an EEGLAB data set", "export it as EDF, with EEGLAB or MNE-Python"),
    ".fif .gdf": ("a FIF or GDF file", "export it as EDF, with MNE-Python"),
    ".pkl .pickle .pt": ("a Python pickle", f"load it in Python if you trust it, and {_AS_CSV}"),
}
_BY_START = {
    rb"PK\x03\x04": ("a zip archive, or a spreadsheet other than a whole .xlsx", f"{_UNPACK}, or {_AS_CSV}"),
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook", "save it as .xlsx or CSV"),
    rb"\x89HDF": ("in HDF5", f"open it with h5py, and {_AS_CSV}"),
    rb"\x93NUMPY": ("a numpy array", "write it as CSV, with numpy.savetxt"),
    rb"\x1f\x8b": ("compressed by gzip", _UNPACK),
    rb"7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ": ("a compressed archive", _UNPACK),
    rb"PAR1": ("in Parquet", "write it as CSV, with pandas"),
    rb"RIFF....WAVE": ("a WAV file", f"open it with scipy.io.wavfile, and {_AS_CSV}"),
    rb"SQLite format 3": ("an SQLite database", _AS_CSV),
    rb"version https://git-lfs": ("a pointer of Git LFS", "fetch the file itself, with `git lfs pull`"),
}


def refusal(path: Path, head: bytes, text: str) -> str:
    """Empty for a file that may be a text table. `head` and `text` are how it begins."""
    by_suffix = (told for suffixes, told in _BY_SUFFIX.items() if path.suffix.lower() in suffixes.split())
    by_start = (told for mark, told in _BY_START.items() if re.match(mark, head, re.DOTALL))
    kind, cure = next(by_suffix, None) or next(by_start, None) or (_unnamed(text), _AS_CSV)
    return kind and f"{path} is {kind}, which is not read; {cure}"


def _unnamed(text: str) -> str:
    if re.match(r"\s*(\[\s*)?\{\s*\"|\s*\[\s*\[", text):
        return "JSON"
    if re.match(r"\s*<[?!a-zA-Z]", text) and "</" in text:
        return "XML or HTML"
    # A table that was cut short by a crash may end in zeros, but it has lines before them.
    text = text.rstrip("\0") if "\n" in text else text
    unreadable = sum(not (letter.isprintable() or letter.isspace()) or letter == "\ufffd" for letter in text)
    return "a binary file" if unreadable > len(text) / 5 else ""
