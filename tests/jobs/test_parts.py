"""A chunk's result comes back as it went in."""

import numpy as np
import pytest

from fragilis.jobs.parts import pack, unpack


def test_arrays_keep_their_type_shape_order_and_bits():
    grid = np.random.default_rng(0).random((3, 4))
    arrays = {
        "flags": np.array([True, False, True]),
        "rows": grid,
        "columns": grid.T,
        "strided": grid[::2, ::-1],
        "odd": np.array([np.nan, -np.inf, -0.0], np.float32),
        "none": np.zeros((0, 2), np.int64),
        "single": np.array(10),
    }
    plain = {"text": "two\nlines, é", "numbers": [0.1, None]}
    back = unpack(pack(arrays | plain))
    assert {name: back.pop(name) for name in plain} == plain
    for name, array in arrays.items():
        assert (back[name].dtype, back[name].shape) == (array.dtype, array.shape)
        assert back[name].tobytes() == array.tobytes() and back[name].flags.writeable
    assert np.isfortran(back["columns"])


def test_an_array_of_objects_is_refused():
    with pytest.raises(ValueError, match="things"):
        pack({"things": np.array([{}])})
