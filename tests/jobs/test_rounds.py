"""Jobs that add chunks once they have seen the earlier ones."""

from dataclasses import replace

import pytest

import fragilis
from fragilis.curves.model import State
from fragilis.errors import AnalysisError
from fragilis.jobs.registry import KINDS
from fragilis.methods.base import Derivation
from fragilis.methods.computed_curves import curve_model
from fragilis.methods.first_order.working import FirstOrderWorking
from fragilis.methods.registry import METHODS
from fragilis.steps import Steps
from tests.jobs import countdown

pytestmark = pytest.mark.filterwarnings("ignore::fragilis.FragilisWarning")

LOW, TALLER = "CR/LFM+CDN/H:1", "CR/LFM+CDN/H:2"
TOWN = {"lon": [20.0, 20.0], "lat": [44.0, 44.0], "class": [LOW, TALLER]}
STOCK = {"kind": "stock", "inventory": "town", "country": "IT", "method": "first-order"}


def count_down(monkeypatch, **request):
    monkeypatch.setitem(KINDS, "countdown", countdown.KIND)
    shares = []
    return fragilis.run({"kind": "countdown"} | request, progress=shares.append), shares


def test_each_round_sees_all_earlier_parts_in_order_and_progress_only_rises(monkeypatch):
    result, shares = count_down(monkeypatch, start=4)
    assert result.seen == list(range(10))
    assert shares == sorted(shares)
    assert (len(shares), shares.index(1)) == (10, 9)


def test_progress_keeps_pace_with_chunks_that_say_what_lies_ahead(monkeypatch):
    _, shares = count_down(monkeypatch, start=4, foresees=True)
    assert shares == pytest.approx([count / 10 for count in range(1, 11)])


@pytest.fixture
def asked(monkeypatch):
    """A method that takes a round for each storey and one more, and counts its parts as analyses."""
    calls = []

    def storeys(case):
        return 2 if TALLER in str(case.building) else 1

    def extend(case, inputs, parts):
        calls.append(storeys(case))
        assert not any(name.startswith("batch") for part in parts for name in part)
        if case.seed == storeys(case):
            raise AnalysisError("the next round is lost")
        return [{}] if len(parts) <= storeys(case) else []

    def combine(case, inputs, parts):
        model = curve_model(case, [State(name="collapse", median=0.5, beta=0.5)], [], "A guess")
        return Derivation(model=model, analyses=len(parts), working=FirstOrderWorking.model_construct())

    steps = Steps(lambda *_: 0.01, lambda *_: [{}], lambda *_: {}, combine, extend)
    monkeypatch.setitem(
        METHODS, "first-order", replace(METHODS["first-order"], steps=steps, bare_because=None)
    )
    return calls


def test_each_class_of_a_stock_takes_its_own_rounds(asked):
    assert fragilis.run(STOCK, town=TOWN).analyses == 2 + 3
    assert asked == [1, 2, 1, 2, 2]


def test_a_class_whose_next_round_fails_leaves_the_others(asked):
    result = fragilis.run(STOCK | {"seed": 1}, town=TOWN)
    assert (list(result.models), result.analyses) == ([TALLER], 3)
    assert "the next round is lost" in result.warnings[0]
