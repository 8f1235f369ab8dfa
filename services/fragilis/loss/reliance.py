"""The warnings of an answer: those of its uploads and models, with the share of the loss concerned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.cautions import Caution, Gravity, in_order
from fragilis.curves.damaged import is_certain
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model
from fragilis.errors import quote_all
from fragilis.loss.functions import FunctionShare
from fragilis.loss.portfolio import Portfolio, Share
from fragilis.loss.type_notes import partial_loss

STEEPEST_BETA = 0.2
"""Below it, a tenth more shaking can double a probability. Our assumption, as are the next two."""
FAR = 1.5
"""How many times stronger, or weaker, than a model's range counts as far outside it."""
NOTABLE_SHARE = 0.01


@dataclass(frozen=True)
class Reliance:
    """What an answer owes to one model. Each pair is a loss and a number of damaged buildings."""

    model: Model
    whole: FloatArray
    outside: FloatArray
    """The part that comes from shaking far outside the model's range."""

    @classmethod
    def of(
        cls,
        portfolio: Portfolio,
        share: Share,
        reached: FloatArray,
        outside: FloatArray,
        site_of_row: IntArray,
    ) -> "Reliance":
        """`reached` is the probability or rate of each state, (sites, states), and `outside` a part of it."""
        count = np.bincount(site_of_row, portfolio.count[share.rows] * share.weight)
        at_stake = portfolio.at_stake(share, site_of_row)
        whole, far = (np.array([np.sum(at_stake * part), count @ part[:, 0]]) for part in (reached, outside))
        return cls(share.model, whole, far)

    @classmethod
    def of_functions(
        cls, portfolio: Portfolio, share: FunctionShare, loss: FloatArray, is_far: BoolArray | None = None
    ) -> "Reliance":
        """`loss` is each row's weighted ratio, and `is_far` says where the shaking passes the range."""
        amounts = np.nan_to_num(portfolio.value[share.rows] * loss)
        count = portfolio.count[share.rows] * share.weight
        far = np.zeros(2) if is_far is None else np.array([amounts @ is_far, count @ is_far])
        return cls(share.model, np.array([amounts.sum(), count.sum()]), far)


def far_outside(model: FragilityModel, levels: FloatArray) -> BoolArray:
    """Which levels lie far from all that the model was derived for. Its range may be unknown."""
    known = [level for points in (model.simulated, model.observed) if points for level in points.levels]
    if calibrated := model.provenance.calibrated:
        known += calibrated.simulated_range or ()
    if known:
        return (levels < min(known) / FAR) | (levels > max(known) * FAR)
    tables = [state.table.levels[-1] for state in model.states if state.table]
    low, high = model.intensity_range or (0.0, max(tables, default=np.inf))
    return (levels < low / FAR) | (levels > high * FAR)


def only_outside(
    model: FragilityModel, curves: Callable[[FloatArray], FloatArray]
) -> Callable[[FloatArray], FloatArray]:
    """The curves, but zero within reach of the model's range."""
    return lambda levels: curves(levels) * far_outside(model, levels)[:, None]


def answer_warnings(portfolio: Portfolio, reliances: Sequence[Reliance]) -> list[str]:
    return in_order([*partial_loss(portfolio), *_model_cautions(reliances), *portfolio.warnings])


def recounted_damage(portfolio: Portfolio) -> list[Caution]:
    """A warning for a sum over earthquakes, if some curves are those of a damaged building."""
    names = [share.model.name for share in portfolio.shares if is_certain(share.model.states[0])]
    text = (
        f"The curves of {quote_all(names, 3)} begin in a damage state, which every earthquake counts again. "
        "The annual losses and casualties are far too high; only the rates of the worse states hold."
    )
    return [Caution(text, Gravity.GRAVE)] if names else []


def _model_cautions(reliances: Sequence[Reliance]) -> Iterator[Caution]:
    """Shares are of the loss, or where that is unknown of the damaged buildings."""
    totals = sum((one.whole for one in reliances), np.zeros(2))
    basis = 0 if totals[0] > 0 else 1
    concerned: dict[Caution, dict[str, float]] = {}
    for one in reliances:
        whole, outside = (part[basis] / max(totals[basis], 1e-300) for part in (one.whole, one.outside))
        found = dict.fromkeys(map(Caution.of, one.model.warnings), whole)
        states = one.model.states if isinstance(one.model, FragilityModel) else []
        if any(state.beta < STEEPEST_BETA and not (state.table or is_certain(state)) for state in states):
            found[_TOO_STEEP] = whole
        if outside >= NOTABLE_SHARE:
            found[_OUTSIDE] = outside
        for caution, share in found.items():
            models = concerned.setdefault(caution, {})
            models[one.model.name] = models.get(one.model.name, 0.0) + share
    for caution, models in concerned.items():
        share, names = sum(models.values()), sorted(models, key=lambda name: (-models[name], name))
        amount = f"{'under 1%' if share < 0.005 else f'{share:.0%}'} of the {('loss', 'damage')[basis]}"
        label = f"The model{'s' * (len(names) > 1)} {quote_all(names, 3)} ({amount})"
        gravity = caution.gravity if share >= NOTABLE_SHARE else max(caution.gravity, Gravity.DOUBT)
        yield Caution(f"{label}: {caution.text}", gravity, share)


_TOO_STEEP = Caution(
    f"With a beta below {STEEPEST_BETA:g}, the curves are too steep for loss: a small change in the shaking "
    "moves most buildings from one state to another.",
    Gravity.GRAVE,
)
_OUTSIDE = Caution(
    "This share comes from shaking far outside the range that the curves were derived for.", Gravity.GRAVE
)
