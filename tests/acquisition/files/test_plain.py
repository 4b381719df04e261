import random

import numpy as np
import pytest

from emg_acquisition.files.formats.table import plain


@pytest.mark.parametrize("delimiter", ",;\t| ")
@pytest.mark.parametrize("stamped", [False, True])
def test_every_short_whole_number_is_read(delimiter, stamped):
    values = np.resize(np.random.default_rng(0).permutation(np.arange(-999, 10000)), (1400, 8))
    if stamped:
        values[:, 0] = 1_500_000_000_123_457 + 4999 * np.arange(1400)
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in values)
    assert np.array_equal(plain.plain_rows(text, delimiter, 8), values)


@pytest.mark.parametrize("sound", ["12,-3,0\n-128,7,45\n", "1500012,-3,0\n1500017,7,45\n"])
def test_whatever_is_typed_into_the_cells_the_rows_are_pythons_own_reading_or_none(sound):
    chance, read = random.Random(0), 0
    for _ in range(20000):
        letters = list(sound)
        for _ in range(chance.randrange(4)):
            at = chance.randrange(len(letters))
            letters[at : at + chance.randrange(2)] = chance.choices("0019--,,\n +.e;é\0", k=chance.randrange(3))
        text = "".join(letters).removesuffix("\n") + "\n"
        if (rows := plain.plain_rows(text, ",", 3)) is not None:
            assert rows.tolist() == [list(map(float, line.split(","))) for line in text.splitlines()], text
            read += 1
    assert 5000 < read < 15000
