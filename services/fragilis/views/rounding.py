"""How many digits a figure is shown with. The web page's `format.js` follows the same rule."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

_LEAST_DIGITS = 2
_USUAL_DIGITS = 3
_MOST_DIGITS = 15
_LARGE_NUMBERS = ((12, "trillion"), (9, "billion"), (6, "million"))


def supported(estimate: float, bounds: Sequence[float] | None = None) -> list[Decimal]:
    """An estimate and then its bounds, each with the digits that the interval supports.

    Those reach to the place of the first significant digit of half the interval's width, and are at least
    two. With no interval, or one of no width, they are three.
    """
    values = [estimate, *(bounds or ())]
    if not bounds or bounds[1] <= bounds[0]:
        return [_to_digits(value, _USUAL_DIGITS) for value in values]
    place = _first_place((bounds[1] - bounds[0]) / 2)
    wanted = (_first_place(value) - place + 1 for value in values)
    digits = (min(max(count, _LEAST_DIGITS), _MOST_DIGITS) for count in wanted)
    return list(map(_to_digits, values, digits))


def in_digits(value: Decimal) -> str:
    """Such as 420,000,000."""
    is_extreme = value and not -5 <= value.adjusted() < 15
    return f"{value:e}" if is_extreme else f"{value:,f}"


def in_words(value: Decimal) -> str:
    """Such as 420 million."""
    for power, name in _LARGE_NUMBERS:
        if power <= value.adjusted() < 15:
            return f"{value.scaleb(-power):f} {name}"
    return in_digits(value)


def _first_place(value: float) -> int:
    """The power of ten of the first digit. Ten digits keep 0.3 - 0.2 from counting as under 0.1."""
    return Decimal(f"{value:.9e}").adjusted()


def _to_digits(value: float, digits: int) -> Decimal:
    if value == 0:
        return Decimal(0)
    rounded = Decimal(repr(float(value)))
    for _ in range(2):  # Rounding 9.96 up to 10.0 gains a digit, which the second pass takes off.
        rounded = rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - digits + 1), ROUND_HALF_UP)
    return rounded
