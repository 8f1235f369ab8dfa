"""A chunk's result as bytes: exact for arrays and numbers, and with nothing in it that can run.

A line of JSON holds the plain values and describes the arrays, whose bytes follow it. Only the build that
packed a part ever reads it, so the layout is free to change.
"""

import json
import math

import numpy as np

from fragilis.steps import Part


def pack(part: Part) -> bytes:
    arrays = {name: value for name, value in part.items() if isinstance(value, np.ndarray)}
    if odd := [name for name, array in arrays.items() if array.dtype.kind in "OV"]:
        raise ValueError(f"the array {odd[0]} does not hold plain values")
    plain = {name: value for name, value in part.items() if name not in arrays}
    layouts = {
        name: (one.dtype.str, one.shape, "F" if np.isfortran(one) else "C") for name, one in arrays.items()
    }
    return b"".join(
        [json.dumps([plain, layouts]).encode(), b"\n", *(one.tobytes("A") for one in arrays.values())]
    )


def unpack(data: bytes) -> Part:
    start = data.index(b"\n") + 1
    plain, layouts = json.loads(data[:start])
    part: Part = plain
    for name, (kind, shape, order) in layouts.items():
        values = np.frombuffer(data, kind, math.prod(shape), start)
        part[name], start = values.copy().reshape(shape, order=order), start + values.nbytes
    return part
