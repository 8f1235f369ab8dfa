"""Results that are worked out once for an object, and forgotten with it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

K = TypeVar("K")
V = TypeVar("V")


def once_each(function: Callable[[K], V]) -> Callable[[K], V]:
    """A `cached_property` that stands outside its class, which must be frozen and compare by identity.

    The result is shared, so no caller may change it. If it referred to the object, neither would be freed.
    """
    results: WeakKeyDictionary[K, V] = WeakKeyDictionary()

    @wraps(function)
    def remembered(key: K) -> V:
        if (result := results.get(key)) is None:
            result = results[key] = function(key)
        return result

    return remembered
