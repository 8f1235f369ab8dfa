"""What the methods of results, models and inputs call. Each loads only the libraries that it needs."""

from typing import Any


def to_frame(value: Any, part: str | None = None) -> Any:
    from fragilis.views import data_frames

    return data_frames.to_frame(value, part)


def plot(value: object, ax: Any) -> Any:
    from fragilis.views.plots import results

    return results.plot(value, ax)


def as_line(value: object) -> str:
    from fragilis.views import notebook

    return notebook.as_line(value)


def as_html(value: object) -> str:
    from fragilis.views import notebook

    return notebook.as_html(value)
