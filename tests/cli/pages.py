"""The manual's pages, and the blocks of code in them.

A comment on the line before a block takes it from the usual test: `<!-- not run: REASON -->`, or
`<!-- run by TEST_FILE -->`. `<!-- the whole page is run by TEST_FILE -->` does so for every block.
"""

import re
import textwrap
from dataclasses import dataclass

from tests.reference import ROOT

PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]

_BLOCK = re.compile(r"(?:<!-- ([^\n]*) -->\s*)?^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    reason: str
    """Why it is not run."""
    tester: str
    """The other test file that runs it."""

    @property
    def is_ours(self):
        return not (self.reason or self.tester)


def blocks_in(text):
    of_page = re.findall(r"<!-- the whole page is run by (\S+) -->", text)
    return [
        Block(
            language,
            textwrap.dedent(code),
            "".join(re.findall(r"^not run: (\S.*)", comment)),
            "".join(re.findall(r"^run by (\S+)", comment) or of_page),
        )
        for comment, language, code in _BLOCK.findall(text)
    ]


def blocks(page, *languages):
    found = blocks_in((ROOT / page).read_text())
    return [block for block in found if not languages or block.language in languages]


def pages_with(*languages):
    """Those that have such a block for the usual test."""
    return [page for page in PAGES if any(block.is_ours for block in blocks(page, *languages))]
