"""The generated reference is whole, and the code points only to pages that exist."""

import re
from dataclasses import fields

import pytest

import fragilis
from fragilis.jobs.registry import KINDS
from fragilis.methods.registry import METHODS
from fragilis_api.app import routes
from fragilis_cli.manual import markdown, navigation, python, reference, schemas, service
from fragilis_worker.settings import Settings
from tests.cli.pages import PAGES
from tests.reference import ROOT
from tests.releases.test_numbers import DOCUMENTED

CODE = ("api", "benchmarks", "cli", "db", "examples", "services", "tests", "worker")


def filled(page):
    return reference.filled((ROOT / page).read_text())


def headings(page):
    return re.findall(r"^#+ (.*)", filled(page), re.MULTILINE)


def test_every_generated_part_is_on_one_page():
    marks = [name for page in PAGES for name in reference.MARK.findall((ROOT / page).read_text())]
    assert sorted(marks) == sorted(reference.PARTS)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("jobs", list(KINDS)),
        ("methods", list(METHODS)),
        ("commands", ["run", "models export", "projects quota"]),
        ("python", sorted(set(fragilis.__all__) - {"__version__"})),
        ("python", [name for names in DOCUMENTED.values() for name in names.split()]),
    ],
)
def test_everything_has_a_heading(page, names):
    assert {f"`{name}`" for name in names} <= set(headings(f"docs/reference/{page}.md"))


def test_what_a_release_told_users_to_import_stays_listed():
    for module, names in DOCUMENTED.items():
        assert set(names.split()) <= set(python.BELOW_THE_TOP[module].split())


def test_every_route_of_the_api_is_listed():
    lines = {
        f"`{method} {route.path_format}`"
        for route in routes()
        if route.include_in_schema
        for method in route.methods
    }
    assert lines <= set(headings("docs/reference/routes.md"))


def test_a_field_has_its_meaning_its_limits_its_unit_and_its_default():
    """`DesignSpec.slab_thickness` is 7 in by default."""
    text = schemas.describe("DesignSpec", sent=True)
    assert re.search(
        r"`slab_thickness`\n: Of a solid slab.*\n: \*Number (from|above) [\d.]+ up to [\d.]+, "
        r"in m or with a unit\. Default: 0\.1778\.\*",
        text,
    )
    assert text.index("`storeys`\n") < text.index("Required.") < text.index("`hinge`\n")


def test_everything_that_a_user_can_set_is_described():
    """A field's description is the docstring below it. One that only names its object needs none."""
    bare = [
        f"{name}.{field}"
        for name in service.sent_objects()
        for field, schema in schemas.named(name)["properties"].items()
        if "const" not in schema and not schema.get("description")
    ]
    meanings = markdown.attribute_docs(Settings.__module__, "Settings")
    assert bare + [one.name for one in fields(Settings) if one.name not in meanings] == []


def test_a_docstring_cannot_become_markup():
    assert markdown.prose("Under <b> or $5\n  [a](b) `<x>`") == r"Under \<b> or \$5 \[a](b) `<x>`"


def test_a_new_page_joins_the_navigation_after_those_that_are_linked_to(tmp_path):
    (tmp_path / "methods").mkdir()
    for name, text in {"README": "[z](z.md#part) [m](m.md)", "a": "", "m": "", "z": ""}.items():
        (tmp_path / "methods" / f"{name}.md").write_text(text)
    assert navigation.pages_of(tmp_path, "methods") == [
        f"methods/{name}" for name in ("README", "z", "m", "a")
    ]


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings(page)}


def test_the_code_points_only_to_pages_that_exist():
    """By their paths in the checkout, or by their addresses under /manual."""
    files = [path for folder in CODE for path in (ROOT / folder).rglob("*") if "vendor" not in path.parts]
    files = [path for path in files if path.suffix in (".py", ".js", ".html", ".toml", ".json", ".jinja")]
    pointers = [
        (path.name, f"docs/{name}.md", anchor)
        for path in [*files, *(ROOT / name for name in ("docker-compose.yml", "Dockerfile", "Makefile"))]
        for name, anchor in re.findall(
            r"\b(?:docs|manual)/([\w/-]+)\.(?:md|html)#?([\w-]*)", path.read_text()
        )
        if name != "search"
    ]
    assert len(pointers) > 5
    assert [
        one for one in pointers if one[1] not in PAGES or (one[2] and one[2] not in anchors(one[1]))
    ] == []


def test_the_readmes_links_lead_somewhere():
    """It is not part of the site, whose build checks the other pages."""
    links = re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", (ROOT / "README.md").read_text())
    assert len(links) > 10
    assert [
        one for one in links if not (ROOT / one[0]).exists() or (one[1] and one[1] not in anchors(one[0]))
    ] == []
