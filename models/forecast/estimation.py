"""Estimating a specification at one origin, block by block, with the terms that the data allow."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from milkshed.models.forecast.censored import probit, tobit
from milkshed.models.forecast.estimators import (
    EstimationError,
    Fit,
    Sample,
    check_rank_condition,
    ols,
    sur,
    three_stage,
    two_stage,
)
from milkshed.models.forecast.history import History
from milkshed.models.forecast.model import EXPECTED_SIGNS
from milkshed.models.forecast.series import CALENDAR, SERIES
from milkshed.models.forecast.specification import Columns, Formula, Regression

KEEP_T_ABOVE = 1.0  # the report's own threshold for keeping a term


@dataclass(frozen=True)
class Estimate:
    regression: Regression  # with the terms that were kept
    fit: Fit

    def residuals(self, columns: Columns) -> np.ndarray:
        terms = np.array([term.values(columns) for term in self.regression.terms.values()])
        return self.regression.dependent.values(columns) - self.fit.coefficients @ terms


class Estimation:
    """Each estimator takes the regressions of one block. Work that they have in common is done once."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._values: dict[str, np.ndarray] = {}
        self._done: dict[tuple[Callable[..., list[Estimate]], Regression], list[Estimate]] = {}
        self._usable: dict[Regression, Regression] = {}

    def estimate(self, estimator: "Estimator", regressions: Iterable[Regression]) -> list[Estimate]:
        blocks: dict[int | None, list[Regression]] = {}
        for regression in regressions:
            if regression.series in self.history.absent:
                continue
            if lacking := regression.dependent.series & self.history.unknown:
                raise EstimationError(
                    f"Equation {regression.title} imposes a term in {', '.join(sorted(lacking))}, which the data lack "
                    f"at {self.history.origin}. Add the figures, or give the term a coefficient."
                )
            blocks.setdefault(regression.block, []).append(self._without_absent(regression))
        return [estimate for block in blocks.values() for estimate in self._once(estimator, block)]

    def ols(self, block: list[Regression]) -> list[Estimate]:
        return [Estimate(regression, ols(self._sample(regression, self._rows([regression])))) for regression in block]

    def two_stage(self, block: list[Regression]) -> list[Estimate]:
        rows = self._rows(block)
        _check_identified(block)
        return [
            Estimate(regression, two_stage(self._sample(regression, rows), self._instruments(block, rows)))
            if _has_endogenous([regression], block)
            else single
            for regression, single in zip(block, self._once(Estimation.ols, block), strict=True)
        ]

    def sur(self, block: list[Regression]) -> list[Estimate]:
        _check_identified(block)
        rows = self._rows(block)
        return list(map(Estimate, block, sur([self._sample(regression, rows) for regression in block])))

    def three_stage(self, block: list[Regression]) -> list[Estimate]:
        if not _has_endogenous(block, block):
            return self._once(Estimation.sur, block)
        _check_identified(block)
        rows = self._rows(block)
        samples = [self._sample(regression, rows) for regression in block]
        return list(map(Estimate, block, three_stage(samples, self._instruments(block, rows))))

    def restricted(self, block: list[Regression]) -> list[Estimate]:
        """Drop the series whose coefficients OLS finds insignificant, then estimate the rest by SUR."""
        kept = []
        for estimate in self._once(Estimation.ols, block):
            significant = np.abs(estimate.fit.coefficients) > KEEP_T_ABOVE * estimate.fit.std_errors
            terms = zip(estimate.regression.terms.items(), significant, strict=True)
            chosen = {position: term for (position, term), keep in terms if keep or term.series <= CALENDAR.keys()}
            kept.append(replace(estimate.regression, terms=chosen))
        return self.sur(kept)

    def signed(self, block: list[Regression]) -> list[Estimate]:
        """OLS without the terms that have the wrong sign. They go one at a time, the most significant first."""
        estimates = []
        for estimate in self._once(Estimation.ols, block):
            rows = self._rows([estimate.regression])
            while wrong := _wrong_signs(estimate):
                worst = max(wrong, key=wrong.__getitem__)
                terms = {position: term for position, term in estimate.regression.terms.items() if position != worst}
                regression = replace(estimate.regression, terms=terms)
                estimate = Estimate(regression, ols(self._sample(regression, rows)))
            estimates.append(estimate)
        return estimates

    def long_ols(self, block: list[Regression]) -> list[Estimate]:
        """OLS, on all the data for a real price: its mean is the one thing that a longer sample tells better."""
        rows = [self._rows([regression], whole=SERIES[regression.series].money) for regression in block]
        return [
            Estimate(regression, ols(self._sample(regression, at))) for regression, at in zip(block, rows, strict=True)
        ]

    def removals(self, block: list[Regression]) -> list[Estimate]:
        estimates = []
        for regression in block:
            rows = self._rows([regression])
            sample = self._sample(regression, rows)
            if regression.name.endswith("decision"):
                fit = probit(sample)
            elif regression.name.endswith("amount"):
                fit = ols(self._sample(regression, rows[sample.y != 0]))
            else:
                fit = tobit(sample, sample.y.min(), sample.y.max())
            estimates.append(Estimate(regression, fit))
        return estimates

    def _once(self, estimator: "Estimator", block: list[Regression]) -> list[Estimate]:
        if (estimator, block[0]) not in self._done:
            self._done[estimator, block[0]] = estimator(self, block)
        return self._done[estimator, block[0]]

    def _without_absent(self, regression: Regression) -> Regression:
        terms = {at: term for at, term in regression.terms.items() if not term.series & self.history.unknown}
        return self._usable.setdefault(regression, replace(regression, terms=terms))

    def _column(self, formula: Formula) -> np.ndarray:
        if formula.label not in self._values:
            self._values[formula.label] = formula.values(self.history.columns)
        return self._values[formula.label]

    def _rows(self, regressions: list[Regression], whole: bool = False) -> np.ndarray:
        """The quarters of the window for which all these equations have all their figures."""
        formulas = [formula for one in regressions for formula in (one.dependent, *one.terms.values())]
        rows = np.flatnonzero(np.isfinite(sum(map(self._column, formulas))))
        now = self.history.now
        return rows[(rows <= now) & (whole | (rows > now - self.history.window))]

    def _sample(self, regression: Regression, rows: np.ndarray) -> Sample:
        terms = regression.terms.values()
        x = np.column_stack([self._column(term)[rows] for term in terms])
        return Sample(regression.title, self._column(regression.dependent)[rows], x, [term.label for term in terms])

    def _instruments(self, block: list[Regression], rows: np.ndarray) -> np.ndarray:
        """Every predetermined term of the block. What earlier blocks determine counts as predetermined."""
        terms = {term.label: term for one in block for term in one.terms.values() if not _current(term, block)}
        return np.column_stack([self._column(term)[rows] for term in terms.values()])


Estimator = Callable[[Estimation, list[Regression]], list[Estimate]]


def _current(term: Formula, block: list[Regression]) -> set[str]:
    """The block's own series that the term uses without a lag."""
    return {regression.series for regression in block if (regression.series, 0) in term.lags}


def _has_endogenous(regressions: list[Regression], block: list[Regression]) -> bool:
    return any(_current(term, block) for regression in regressions for term in regression.terms.values())


def _check_identified(block: list[Regression]) -> None:
    if _has_endogenous(block, block):
        check_rank_condition({regression.title: _variables(regression, block) for regression in block})


def _wrong_signs(estimate: Estimate) -> dict[int, float]:
    """The size of the t statistic, by position, of each term whose sign is not the expected one."""
    expected, fit = EXPECTED_SIGNS.get(estimate.regression.name, {}), estimate.fit
    terms = zip(estimate.regression.terms.items(), fit.coefficients / fit.std_errors, strict=True)
    return {
        position: abs(t)
        for (position, term), t in terms
        if len(term.series) == 1 and t * expected.get(min(term.series), 0) < 0
    }


def _variables(regression: Regression, block: list[Regression]) -> set[str]:
    return {regression.series}.union(*(_current(term, block) or {term.label} for term in regression.terms.values()))
