"""What all the plots share: the figure, the colours, and how text and numbers are written."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fragilis.views.display import printable

COLOURS = ("#0072B2", "#009E73", "#E69F00", "#D55E00", "#882255", "#56B4E9", "#000000")
"""Okabe and Ito's colours for colour-blind readers, less their yellow, and with a darker purple."""
GREY = "#777777"
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
MARKERS = "osD^vPX"
DOTS_PER_INCH = 130


class Picture(Figure):
    """A figure that a notebook shows although pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return as_file(self)


def drawn(draw: Callable[[Axes], None], ax: Axes | None = None) -> Figure:
    """Draw on the given axes, or on a new figure."""
    if ax is None:
        ax = Picture(figsize=(8.5, 5), layout="constrained").subplots()
        ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(color="#e6e6e6", linewidth=0.7)
    draw(ax)
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def as_file(figure: Figure, format: str = "png") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format.lower(), dpi=DOTS_PER_INCH)
    return buffer.getvalue()


def colours(count: int) -> list[Any]:
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return [colormaps["viridis"](0.9 * index / (count - 1)) for index in range(count)]


def literal(text: str, longest: int = 40) -> str:
    """A user's text, shortened, and kept from being read as mathematics."""
    text = printable(text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def set_title(ax: Axes, text: str) -> None:
    """The axes' own label keeps the whole text, for a report's caption."""
    ax.set_label(printable(text))
    ax.set_title(literal(text, 85), loc="left", fontsize="medium", fontweight="bold")


def add_legend(ax: Axes, handles: Sequence[Any] | None = None) -> None:
    """To the right of the axes, where it hides nothing."""
    handles = handles or ax.get_legend_handles_labels()[0]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small")


def short_number(value: float, _position: object = None) -> str:
    for size, name in ((1e12, " tn"), (1e9, " bn"), (1e6, " M"), (1e4, " k")):
        if abs(value) >= size:
            return f"{value / (1e3 if name == ' k' else size):g}{name}"
    return f"{value:g}"


def use_short_numbers(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(short_number))


def use_plain_logarithms(axis: Axis) -> None:
    """Ticks at 1, 2 and 5, written as ordinary numbers. Call it once the data are drawn."""
    low, high = sorted(axis.get_view_interval())
    steps = range(1, 10) if high < 6 * low else (1, 2, 5) if high < 2000 * low else (1,)
    axis.set_major_locator(LogLocator(subs=[float(step) for step in steps]))
    axis.set_minor_formatter(NullFormatter())
    use_short_numbers(axis)


def label_rows(ax: Axes, names: Sequence[str], longest: int = 40) -> None:
    """A row for each name, the first on top."""
    ax.set_yticks(range(len(names)), [literal(name, longest) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")


def draw_bars(ax: Axes, names: Sequence[str], series: dict[str, Sequence[float]]) -> None:
    """Level bars, side by side where there are two series: the first of those is grey."""
    height = 0.75 / len(series)
    shades = [GREY, COLOURS[0]][-len(series) :]
    for index, (label, values) in enumerate(series.items()):
        rows = [row + (index - (len(series) - 1) / 2) * height for row in range(len(names))]
        ax.barh(rows, values, height, color=shades[index], label=label)
    label_rows(ax, names)
    use_short_numbers(ax.xaxis)
    if len(series) > 1:
        add_legend(ax)
