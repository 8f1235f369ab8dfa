"""A small town with hostile names, and a reader of the HTML that is made of it."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

from fragilis import FragilityModel

HOSTILE = '_$\\no{$ <script>a("x")</script>'
"""Short enough for a legend. Unescaped, it is bad mathtext to matplotlib, and a script to a browser."""
TOWN = {
    "id": ["a", "b", "c", "d"],
    "lon": [10.01, 10.02, 10.15, 10.25],
    "lat": [45.01] * 4,
    "class": ["C1", "C1", "C1", "unknown"],
    "value": [100.0, 300.0, 40.0, 1.0],
    "loss": ["north", HOSTILE, "north", "south"],
}
QUERY = {"inventory": "town", "shaking": {"PGA": 0.4}, "models": {"C1": "model"}}
QUERY["loss_ratios"] = {"cracked": 0.5, "broken": 0.5}


def model(name="Frames", median=0.4, intensity="PGA", last="broken"):
    states = [
        {"name": "cracked", "median": median, "beta": 0.5},
        {"name": last, "median": 2 * median, "beta": 0.5},
    ]
    return FragilityModel(name=name, intensity=intensity, states=states, median_uncertainty=0.2)


class Page(HTMLParser):
    """The tags, addresses and text that a browser would find, and each SVG figure as XML."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.links, self._sections = set(), set(), [], {None: ""}
        self.feed(html)
        images = [link.partition("base64,")[2] for link in self.links if link.startswith("data:image/svg")]
        self.figures = [ElementTree.fromstring(base64.b64decode(image)) for image in images]

    @property
    def ids(self):
        return list(self._sections)[1:]

    @property
    def text(self):
        return "".join(self._sections.values())

    @property
    def figure_text(self):
        return "\n".join(text for figure in self.figures for text in figure.itertext())

    def section(self, id):
        return self._sections[id]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag == "h2":
            self._sections[dict(attributes)["id"]] = ""

    def handle_data(self, data):
        self._sections[list(self._sections)[-1]] += data
