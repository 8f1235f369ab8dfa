"""The currency of an inventory's values. It only labels amounts: nothing is ever converted."""

import re
from collections.abc import Iterable
from typing import Annotated

from pydantic import StringConstraints

Currency = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=20)]

CODES = (
    "USD",
    "EUR",
    "GBP",
    "JPY",
    "CHF",
    "NZD",
    "AUD",
    "CAD",
    "CNY",
    "INR",
    "TRY",
    "MXN",
    "CLP",
    "COP",
    "PEN",
)
"""Those that are recognised in a header."""
_OF_SIGN = {"€": "EUR", "£": "GBP", "₹": "INR", "₺": "TRY", "NZ$": "NZD", "A$": "AUD", "C$": "CAD"}
_SHARED_SIGNS = {"$": {"USD", "NZD", "AUD", "CAD", "MXN", "CLP", "COP"}, "¥": {"JPY", "CNY"}}
_SCALED = re.compile(r"\d|thousand|[mb]illion|(?<![a-z])(?:k|m|mn|mio|bn)(?![a-z])", re.IGNORECASE)


def currency_in(text: str) -> str | None:
    """That which a header ends in, as in `cost_usd` or `Value (€)`.

    `1000 USD` gives none, since amounts labelled `USD` would then mislead.
    """
    ending = re.search(rf"(?:(?<![a-z])({'|'.join(CODES)})|([€£₹₺$¥]))[)\] ]*$", text, re.IGNORECASE)
    return (ending[1] or ending[2]).upper() if ending and not _SCALED.search(text) else None


def currency_of_unit(unit: str) -> str | None:
    """A unit may be any code, such as `ALL`."""
    return unit if re.fullmatch("[A-Z]{3}", unit) else currency_in(unit)


def distinct_currencies(stated: Iterable[str | None]) -> list[str]:
    """A sign gives way to a code that it stands for."""
    found = {_OF_SIGN.get(text, text.upper()) for text in stated if text}
    return sorted(found - {sign for sign, codes in _SHARED_SIGNS.items() if codes & found})
