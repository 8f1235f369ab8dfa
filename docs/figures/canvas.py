"""What the figures share: their panels, the page's own example, and a small SVG file."""

import io
import json
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import fragilis
from fragilis.views.plots import style

PAGES = Path(__file__).parents[1] / "methods"
FOLDER = PAGES / "figures"
EXCEEDANCE = "Probability of reaching the state"

_SVG = {"svg.fonttype": "none", "svg.hashsalt": "fragilis"}
"""Text stays text, and an unchanged figure gives an unchanged file."""


def example(page: str, **options: Any) -> Any:
    """The result of the first example on a method's page, so that the figure shows what its reader gets.

    An example in JSON is a job, whose method takes the further `options`.
    One in Python gives the names that it defines.
    """
    language, code = re.findall(
        r"```(json|python)\n(.*?)```", (PAGES / f"{page}.md").read_text(encoding="utf-8"), re.S
    )[0]
    if language == "json":
        job = json.loads(code)
        return fragilis.run(job | {"method": job["method"] | options} if options else job)
    names: dict[str, Any] = {"print": lambda *_: None}
    exec(code, names)
    return SimpleNamespace(**names)


def panels(*titles: str, height: float = 3.5, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A row of panels in the library's style, as wide as a page's text."""
    figure = Figure(figsize=(8, height), layout="constrained")
    row = list(figure.subplots(1, len(titles), squeeze=False, **shared)[0])
    for ax, title in zip(row, titles, strict=True):
        ax.spines[["top", "right"]].set_visible(False)
        style.drawn(lambda _: None, ax)
        style.set_title(ax, title)
    return figure, row


def line(order: int) -> dict[str, Any]:
    """Lines differ in their dashes as well as in their colour."""
    return {"color": style.COLOURS[order], "linestyle": style.DASHES[order], "linewidth": 1.8}


def legend(ax: Axes, place: Any = "best", **options: Any) -> None:
    ax.legend(loc=place, frameon=False, fontsize="small", **options)


def logarithmic(ax: Axes, which: str) -> None:
    """Make the `x` axis, the `y` axis or both logarithmic, once the data are drawn."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        style.use_plain_logarithms(getattr(ax, f"{name}axis"))


def mark_limit(ax: Axes, value: float, name: str, at_right: bool = False) -> None:
    """A level line, named at one end."""
    ax.axhline(value, color=style.GREY, linewidth=0.8, linestyle="--")
    place, side = (0.99, "right") if at_right else (0.01, "left")
    ax.text(place, value, name, transform=ax.get_yaxis_transform(), ha=side, va="bottom", fontsize="small")


def save(figure: Figure, path: Path) -> None:
    text = io.StringIO()
    with rc_context(_SVG):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    path.write_text(_compact(text.getvalue()), encoding="utf-8")


def _compact(svg: str) -> str:
    """With places to a tenth of a point, no indentation, and one font that every reader has."""
    svg = re.sub(r' (?:d|x|y)="[^"]*"', lambda found: _rounded(found[0]), svg)
    svg = re.sub(r"'DejaVu Sans'[^;\"]*", "'DejaVu Sans', Verdana, sans-serif", svg)
    return re.sub(r"\n +", "\n", svg)


def _rounded(places: str) -> str:
    return " " + " ".join(re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.1f}", places).split())
