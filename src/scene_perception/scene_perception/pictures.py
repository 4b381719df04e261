"""Depth images and masks as files: 16-bit, of one channel, with depths in millimetres."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, UnidentifiedImageError

from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.signals import Array, Numbers

WANTED = "a depth image is a 16-bit greyscale PNG in millimetres"


def read_depth(path: Path) -> Array:
    """In metres."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path, formats=["PNG", "TIFF", "PPM"]) as image:
                mode, values = image.mode, np.asarray(image)
    except UnidentifiedImageError:
        raise InputError(f"{path} is not a PNG; {WANTED}") from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(f"{path} has far more pixels than a depth camera gives") from None
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or f'it is damaged ({error})'}"
        ) from None
    if not mode.startswith("I"):
        kind = {"F": "floating-point values", "L": "only 8 bits a pixel", "1": "only 1 bit a pixel"}.get(mode)
        raise InputError(f"{path} has {kind or 'colours or transparency'}; {WANTED}")
    return values / 1000


def write_mask(path: Path, labels: Numbers) -> None:
    with replacing(path) as file:
        Image.fromarray(labels.astype(np.uint16)).save(file, "PNG")
