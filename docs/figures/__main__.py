"""Draw the manual's figures again, from the library as it now is. Run it from the root of the checkout."""

import argparse

from docs.figures import evidence, frames, simplified, simulations
from docs.figures.canvas import FOLDER, save

FIGURES = frames.FIGURES | simulations.FIGURES | simplified.FIGURES | evidence.FIGURES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.figures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all, or some of: {', '.join(FIGURES)}")
    names = parser.parse_args().names or list(FIGURES)
    if unknown := [name for name in names if name not in FIGURES]:
        parser.error(f"there is no figure called {unknown[0]!r}")
    for name in names:
        path = FOLDER / f"{name}.svg"
        save(FIGURES[name](), path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
