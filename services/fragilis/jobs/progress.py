"""A progress bar for a terminal, a notebook or a log. The commands import it early, so it stays light."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

Bar = Callable[[str, float], None]
"""Takes a label and the share done."""
Progress = Callable[[float], None]
_STEPS = 10


@contextmanager
def progress_bar() -> Iterator[Bar]:
    """Where stderr is a file, it gets a line for each tenth."""
    ipython: Any = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        yield _notebook_bar()
    elif sys.stderr and sys.stderr.isatty():
        with _terminal_bar() as bar:
            yield bar
    else:
        yield _plain_bar()


@contextmanager
def following(progress: Progress | bool | None) -> Iterator[Progress | None]:
    """The function that a caller gave, or for True one that draws a bar."""
    if progress is not True:
        yield progress or None
        return
    with progress_bar() as bar:
        shares = [0.0]

        def show(share: float) -> None:
            shares.append(share)
            bar("Running" if share < 1 else "Finishing", share)

        bar("Starting", 0.0)
        try:
            yield show
        except BaseException:
            bar("Stopped", shares[-1])
            raise
        bar("Done", 1.0)


@contextmanager
def _terminal_bar() -> Iterator[Bar]:
    from rich.console import Console
    from rich.progress import BarColumn, SpinnerColumn, TaskProgressColumn, TimeElapsedColumn
    from rich.progress import Progress as RichProgress

    columns = (SpinnerColumn(), "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with RichProgress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda label, share: bar.update(task, description=label, completed=share)


def _notebook_bar() -> Bar:
    """Plain HTML, which needs no widgets."""
    start, shown = time.monotonic(), list[Any]()

    def update(label: str, share: float) -> None:
        text = f"{share:.0%} {label}, {time.monotonic() - start:.0f} s"
        html = f'<progress value="{share:.3f}" aria-label="Progress of the job"></progress> {text}'
        bundle = {"text/html": html, "text/plain": text}
        if shown:
            shown[0].update(bundle, raw=True)
        else:
            shown.append(sys.modules["IPython"].display.display(bundle, raw=True, display_id=True))

    return update


def _plain_bar() -> Bar:
    shown: set[tuple[str, int]] = set()

    def update(label: str, share: float) -> None:
        done = int(share * _STEPS)
        if (label, done) not in shown:
            shown.add((label, done))
            with suppress(OSError):
                print(f"[{'##' * done:-<{2 * _STEPS}}] {share:4.0%} {label}", file=sys.stderr, flush=True)

    return update
