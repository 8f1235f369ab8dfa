"""Reading figures back from the page."""

import re

_SIZES = {"K": 1e3, "M": 1e6, "B": 1e9, "million": 1e6, "billion": 1e9}
_NUMBER = r"-?\d[\d,.]*(?:e[-+]\d+)?"


def shown_number(text):
    """`12.3M` as a number."""
    return float(text.rstrip("KMB").replace(",", "")) * _SIZES.get(text[-1], 1)


def headline(tab, name):
    """A headline's estimate, and then its bounds if it has any."""
    tab.settle()
    parts = tab.page.locator(f".headlines dt:text-is('{name}') ~ dd").all_inner_texts()
    size = next((size for word, size in _SIZES.items() if word in parts[0].split()), 1)
    return [size * shown_number(text) for part in parts for text in re.findall(_NUMBER, part.split(":")[-1])]
