"""An inventory's currency: where it is read from, and where it goes."""

import pytest

import fragilis
from fragilis import InputError
from fragilis.exposure import edits
from fragilis.formats.inventories import InventoryOptions, read_inventory
from tests.formats.samples import EXPOSURE, file
from tests.loss.cases import ONE_RUPTURE, model, scenario, sites
from tests.loss.test_risk import curves, power_law


def table(header="value", cell="100", id="a", name="file.csv"):
    return file(f"id,lon,lat,class,{header}\n{id},0,0,A,{cell}\n", name)


def read(*files, **options):
    return read_inventory(files, InventoryOptions(**options))


@pytest.mark.parametrize(
    ("header", "cell", "currency"),
    [
        ("value", "100", None),
        ("TOTAL_REPL_COST_USD", "100", "USD"),
        ("Value (€)", "100", "EUR"),
        ("value", "£100", "GBP"),
        ("value", "$100", "$"),
        ("cost_nzd", "$100", "NZD"),
        ("Value (1000 USD)", "100", None),
        ("value_of_country", "100", None),
        ("VAL", "100", None),
    ],
)
def test_the_header_and_the_cells_of_the_value_tell_it(header, cell, currency):
    assert read(table(header, cell), columns={"value": header}).value.currency == currency


def test_an_exposure_model_tells_it_and_the_option_comes_first():
    exposure = file(EXPOSURE.replace('unit="EUR"', 'unit="ALL/m2"', 1), "exposure.xml")
    assert read(exposure).value.currency == "ALL"
    assert read(exposure, currency="lek").value.currency == "lek"


def test_two_currencies_are_never_summed_in_silence():
    euros, pounds = table(cell="€100"), table(cell="£100", id="b", name="more.csv")
    both = read(euros, pounds)
    assert both.value.currency is None and "'EUR', 'GBP'" in both.warnings[-1].replace(" and", ",")
    with pytest.raises(InputError, match="are in EUR, and the new rows' in GBP"):
        edits.added(read(euros).value, read(pounds).value)
    assert edits.added(read(euros).value, read(table(id="b")).value).currency == "EUR"


def test_every_answer_states_it():
    known = {
        "stock": read(table(cell="€100")).value,
        "frame": model(),
        "quake": sites({"PGA": 0.3}, {"PGA": 0.4}),
    }
    option = {"name": "same", "model": "frame", "cost": 1}
    annual = [scenario(kind="risk"), scenario(kind="retrofit", options=[option], life=50, discount_rate=0)]
    answers = [
        fragilis.expected_loss(scenario(), **known),
        fragilis.compare_loss(scenario(after={}), **known),
        fragilis.run(scenario(kind="loss", simulations=10), **known),
        fragilis.run(scenario(**ONE_RUPTURE), stock=known["stock"], frame=known["frame"]),
        *(fragilis.run(job, **known | {"quake": curves(power_law())}) for job in annual),
    ]
    assert [answer.currency for answer in answers] == ["EUR"] * 6
