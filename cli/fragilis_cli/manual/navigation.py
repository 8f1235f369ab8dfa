"""The sidebar, from the folders. A new page appears in it without being listed anywhere."""

import re
from pathlib import Path

SECTIONS = {
    "learn": "Learn",
    "how-to": "How to",
    "reference": "Reference",
    "methods": "Methods",
    "verification": "Verification",
    "develop": "Develop",
}


def contents(root: Path, name: str) -> str:
    """The hidden tables of contents that end the first page."""
    if name != "index":
        return ""
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages_of(root, folder)) + "\n```\n"
        for folder, caption in SECTIONS.items()
    )


def pages_of(root: Path, folder: str) -> list[str]:
    """A folder's README, then its pages in the order in which that or the first page links to them."""
    readme = root / folder / "README.md"
    guide = readme if readme.exists() else root / "index.md"
    links = re.findall(r"\]\(([^)#]+\.md)", guide.read_text(encoding="utf-8"))
    order = [path.resolve() for path in (readme, *(guide.parent / link for link in links))]
    pages = sorted((root / folder).rglob("*.md"))
    pages.sort(key=lambda page: order.index(page.resolve()) if page.resolve() in order else len(order))
    return [page.relative_to(root).with_suffix("").as_posix() for page in pages]
