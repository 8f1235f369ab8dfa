"""How the small loops of design and of section analysis are compiled.

They fill arrays that their callers make, and have no wrappers that go unused. Both let them compile sooner.
"""

from fragilis.compiled import inlined, njit

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
entry = njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)
"""For a function that jobs call from Python,"""
uncached = njit(no_cfunc_wrapper=True, **_OPTIONS)
"""for one that Python may call though no job does,"""
inner = inlined(**_OPTIONS)
"""and for one that only compiled code calls."""
