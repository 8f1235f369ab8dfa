"""What the methods and the kinds of job say of themselves."""

import pytest

import fragilis
from fragilis.errors import InputError
from fragilis.jobs.descriptions import describe_all
from fragilis.jobs.registry import descriptions_of, parse_request
from tests.structure.samples import BY_PROPERTIES

FOUND = describe_all()


@pytest.mark.parametrize("method", FOUND.methods, ids=lambda one: one.name)
def test_a_method_is_listed_under_its_own_name_and_labels_only_options_that_it_has(method):
    assert method.options["properties"]["name"]["const"] == method.name
    assert method.main_options.keys() <= method.options["properties"].keys()
    assert method.summary.endswith(".") and method.assumptions


@pytest.mark.parametrize("kind", FOUND.kinds, ids=lambda one: one.name)
def test_a_kind_has_a_summary_and_a_valid_example(kind):
    assert parse_request(kind.options["examples"][0]).kind == kind.name
    assert kind.summary.endswith(".")


def test_a_job_is_described_by_the_methods_that_it_uses():
    def titles(**more):
        job = {"kind": "fragility", "building": "rc-special-low"} | more
        return [one.title for one in descriptions_of(parse_request(job))]

    assert titles(method="first-order") == ["First-order reliability", "Fragility curves"]
    updated = titles(observations="survey.csv", update={"name": "conjugate"})
    assert updated == ["Monte Carlo", "Conjugate update", "Fragility curves"]


@pytest.mark.parametrize("name", [method.name for method in FOUND.methods if method.needs_sections])
def test_a_method_that_says_it_needs_sections_refuses_a_frame_without_them(name):
    with pytest.raises(InputError, match="given by its properties"):
        fragilis.run({"kind": "fragility", "building": {"frame": BY_PROPERTIES}, "method": name})
