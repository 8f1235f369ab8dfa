"""A small kind of job that works in rounds, for the library's tests and the workers'."""

from typing import Literal

from fragilis.errors import AnalysisError
from fragilis.schema import Request, Result
from fragilis.steps import AHEAD, JobKind, Steps


class CountdownRequest(Request):
    """Each round has one chunk fewer than the last. A chunk gives the number of parts before its round."""

    kind: Literal["countdown"] = "countdown"
    name: str | None = None
    start: int
    foresees: bool = False
    fails_at: int | None = None


class CountdownResult(Result):
    seen: list[int]


def _round(request, size, seen):
    if size == request.fails_at:
        raise AnalysisError(f"there is no round of {size}")
    ahead = {AHEAD: (size - 1) / 2} if request.foresees else {}
    return [{"size": size, "seen": seen, "place": place} | ahead for place in range(size)]


KIND = JobKind(
    CountdownRequest,
    CountdownResult,
    Steps(
        lambda request, inputs: 0.01,
        lambda request, inputs: _round(request, request.start, 0),
        lambda request, inputs, chunk: chunk,
        lambda request, inputs, parts: CountdownResult(seen=[part["seen"] + part["place"] for part in parts]),
        lambda request, inputs, parts: _round(request, parts[-1]["size"] - 1, len(parts)),
    ),
    title="Countdown",
    assumptions=[],
)
