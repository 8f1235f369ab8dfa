"""How the small loops of design and of section analysis are compiled.

They fill arrays that their callers make, and have no wrappers that go unused. Both let them compile sooner.
"""

from fragilis.compiled import njit

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
entry = njit(cache=True, **_OPTIONS)
"""For a function that Python calls,"""
inner = njit(no_cpython_wrapper=True, **_OPTIONS)
"""and for one that only compiled code calls."""
