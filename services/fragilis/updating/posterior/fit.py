"""Evidence and priors as the sampler's target."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from fragilis.arrays import FloatArray
from fragilis.errors import AnalysisError, TooLargeError
from fragilis.updating.evidence import Evidence
from fragilis.updating.options import OrdinalOptions
from fragilis.updating.posterior import cells
from fragilis.updating.posterior.cells import Sharing
from fragilis.updating.posterior.density import Density, Metric
from fragilis.updating.posterior.diagnostics import effective_size, r_hat
from fragilis.updating.posterior.laplace import approximate
from fragilis.updating.posterior.likelihood import Cells, Classes
from fragilis.updating.posterior.priors import CurvePrior, family_loadings, prior_from_model, vague_prior
from fragilis.updating.posterior.sampler import CHAINS, Posterior, run_chain
from fragilis.updating.results import SamplerDiagnostics

LARGEST_R_HAT = 1.01
SMALLEST_SIZE = 400
"""Both as Vehtari and others (2021) advise."""
MOST_DIVERGENT = 0.02
ATTEMPTS = 5

MAX_CURVE_PARAMETERS = 400
_SECONDS_PER_CELL = 1e-3
_SECONDS_PER_PAIR = 4e-5
"""Of a dense coordinate and any other. Both are for all chains, and rough."""


@dataclass(frozen=True)
class Fit:
    """An ordinal update that is ready to sample."""

    evidence: Evidence
    options: OrdinalOptions
    priors: list[CurvePrior]
    sharing: Sharing
    rows: pl.DataFrame
    """The evidence's rows, with the keys of their events and districts."""
    cells: pl.DataFrame

    @classmethod
    def of(cls, evidence: Evidence, options: OrdinalOptions) -> "Fit":
        subjects = evidence.subjects
        if len(subjects) * (max(len(subject.states) for subject in subjects) + 2) > MAX_CURVE_PARAMETERS:
            raise TooLargeError("models: these classes have too many states in all for one update; split it")
        priors = [
            prior_from_model(subject.prior, options.model_error)
            if subject.prior
            else vague_prior(evidence.intensity, len(subject.states))
            for subject in subjects
        ]
        rows, width = cells.with_keys(evidence.rows, options), cells.bin_width(evidence.intensity)
        sharing = cells.find_sharing(rows, width)
        keys = ["subject", "low", "high", "event_number", "district_number"]
        return cls(evidence, options, priors, sharing, rows, cells.merge(sharing.number(rows), keys, width))

    @property
    def state_counts(self) -> list[int]:
        return [len(subject.states) for subject in self.evidence.subjects]

    @property
    def seconds(self) -> float:
        dense = len(self.priors) * (max(self.state_counts) + 2) + len(self.sharing.events)
        pairs = dense * (dense + 2 * len(self.sharing.districts))
        per_cell = _SECONDS_PER_CELL * (1 + dense / 100)  # Each coordinate lengthens the search for the mode.
        return 0.5 + per_cell * self.cells.height + _SECONDS_PER_PAIR * pairs

    def chain(self, seed: int, index: int, attempt: int = 0) -> Posterior:
        return run_chain(*self.approximation, seed, index, attempt)

    def sample(self, seed: int, attempt: int = 0) -> Posterior:
        return Posterior.join([self.chain(seed, index, attempt).as_part() for index in range(CHAINS)])

    def converged(self, posterior: Posterior, seed: int) -> Posterior:
        """These draws if their chains agree, or else those of longer chains that do. Raises if none do."""
        attempt = 0
        while not (found := self.diagnose(posterior)).converged:
            if (attempt := attempt + 1) == ATTEMPTS:
                raise AnalysisError(
                    f"the sampler has not converged (R-hat {found.r_hat:.3f}, effective sample size "
                    f"{found.effective_sample_size:.0f}, {found.divergent:.1%} divergent), so there is no "
                    "result. The usual cause is a narrow prior that the observations contradict: check the "
                    "class, the damage scale and the units of the intensities, or give a larger "
                    "method.model_error"
                )
            posterior = self.sample(seed, attempt)
        return posterior

    def diagnose(self, posterior: Posterior) -> SamplerDiagnostics:
        watched = posterior.watched(self.state_counts)
        chains = watched.reshape(CHAINS, -1, watched.shape[1])
        worst, least, divergent = (
            r_hat(chains).max(),
            effective_size(chains).min(),
            posterior.divergent.mean(),
        )
        return SamplerDiagnostics(
            converged=bool(worst < LARGEST_R_HAT and least >= SMALLEST_SIZE and divergent <= MOST_DIVERGENT),
            r_hat=worst,
            effective_sample_size=least,
            divergent=divergent,
            chains=CHAINS,
            draws=len(watched),
        )

    @cached_property
    def approximation(self) -> tuple[Density, Metric]:
        columns = {name: np.array(column.to_numpy()) for name, column in self.cells.to_dict().items()}
        merged = Cells(
            columns["subject"],
            *self.sharing.effects_of(self.cells),
            columns["log_intensity"],
            columns["variance"],
            columns["low"],
            columns["high"],
            columns["count"].astype(float),
        )
        return approximate(merged, self._classes(), len(self.sharing.events), len(self.sharing.districts))

    def class_means(self, column: str) -> FloatArray:
        subject, counts = self.cells["subject"].to_numpy(), self.cells["count"].to_numpy()
        return np.bincount(subject, counts * self.cells[column].to_numpy()) / np.bincount(subject, counts)

    def _classes(self) -> Classes:
        """A class with fewer states than the others gets idle standard normal gaps."""
        count, states = len(self.priors), max(self.state_counts)
        means, shapes = np.zeros((count, states + 2)), np.zeros((count, states))
        precisions = np.tile(np.eye(states + 2), (count, 1, 1))
        loadings = family_loadings(self.priors)
        for c, prior in enumerate(self.priors):
            used = [*range(len(prior.shape)), states, states + 1]
            means[c, used], shapes[c, : len(prior.shape)] = prior.mean, prior.shape
            own = prior.covariance.copy()
            own[0, 0] -= loadings[c] @ loadings[c]
            precisions[c][np.ix_(used, used)] = np.linalg.inv(own)
        given_curves = np.eye(loadings.shape[1]) + loadings.T * precisions[:, 0, 0] @ loadings
        centre, variance = self.class_means("log_intensity"), self.class_means("variance")
        return Classes(
            np.array(self.state_counts),
            means,
            precisions,
            shapes,
            np.ptp(shapes, axis=1) > 0,
            centre,
            variance,
            loadings @ np.linalg.solve(given_curves, loadings.T),
        )
