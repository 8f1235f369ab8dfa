"""The manual's Sphinx extension: its navigation, its formulas, and the reference that comes from the code.

It lives in the top layer because it describes every other. The pages stay plain Markdown that a git host
can show, so all that needs Sphinx is added to their text as they are read.
"""

import gc
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from fragilis_cli.manual import formulas, navigation, reference


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(
        200_000
    )  # A build keeps nearly all that it makes, so frequent collections only cost time.
    app.connect("source-read", _complete)
    app.add_html_math_renderer("mathml", (formulas.inline, None), (formulas.block, None))
    return {"parallel_read_safe": True}


def _complete(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = reference.filled(source[0]) + navigation.contents(Path(app.srcdir), name)
