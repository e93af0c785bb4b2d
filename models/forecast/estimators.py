"""Least squares for one equation or a system. 2SLS, SUR and 3SLS are from linearmodels.

The estimators are given orthonormal regressors, and their results are turned back. A squared trend beside a
logarithm would otherwise cost most of the digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from milkshed.errors import InputError

SPARE_OBSERVATIONS = 3  # beyond one for each coefficient
NEGLIGIBLE = 1e-9  # a column's share that the columns before it leave unexplained


class EstimationError(InputError):
    """The data cannot determine an equation's coefficients."""


@dataclass(frozen=True)
class Fit:
    coefficients: np.ndarray
    std_errors: np.ndarray
    rmse: float  # with the same divisor as the standard errors
    observations: int


@dataclass(frozen=True)
class Sample:
    """One equation's data, with a column of `x` for each term."""

    name: str
    y: np.ndarray
    x: np.ndarray
    terms: Sequence[str]

    @cached_property
    def basis(self) -> tuple[np.ndarray, np.ndarray]:
        """Orthonormal columns that span `x`, and the matrix that turns their coefficients into those of `x`."""
        self.require_rows()
        q, r = np.linalg.qr(self.x)
        for term, left, whole in zip(self.terms, np.abs(np.diag(r)), np.linalg.norm(self.x, axis=0), strict=True):
            if left <= NEGLIGIBLE * whole:
                raise EstimationError(
                    f"In equation {self.name}, {term} is constant or a combination of the other terms. "
                    "Check its data, or remove it from the equation."
                )
        return q, np.linalg.inv(r)

    def require_rows(self) -> None:
        rows, columns = self.x.shape
        if rows < columns + SPARE_OBSERVATIONS:
            raise EstimationError(
                f"Equation {self.name} has {columns} coefficients and only {rows} complete observations. "
                "Give it more quarters or fewer terms."
            )

    @cached_property
    def scale(self) -> float:
        return float(np.std(self.y)) or 1.0

    def fit(self, coefficients: np.ndarray, covariance: np.ndarray, small_sample: bool) -> Fit:
        """From the regression of `y / scale` on the basis."""
        back = self.scale * self.basis[1]
        residuals = self.y - self.x @ (back @ coefficients)
        divisor = len(self.y) - small_sample * len(coefficients)
        std_errors = np.sqrt(np.diag(back @ covariance @ back.T))
        return Fit(back @ coefficients, std_errors, float(np.sqrt(residuals @ residuals / divisor)), len(self.y))


def ols(sample: Sample) -> Fit:
    q, y = sample.basis[0], sample.y / sample.scale
    coefficients = q.T @ y  # as the columns are orthonormal
    variance = np.sum((y - q @ coefficients) ** 2) / (len(y) - len(coefficients))
    return sample.fit(coefficients, variance * np.eye(len(coefficients)), small_sample=True)


def ridge(sample: Sample, penalty: float) -> Fit:
    """Least squares with `penalty` times the mean diagonal of X'X added to that diagonal. At 0 it is OLS."""
    sample.require_rows()
    x, y = sample.x, sample.y
    cross = x.T @ x
    inverse = np.linalg.pinv(cross + penalty * np.diag(cross).mean() * np.eye(len(cross)), hermitian=True)
    coefficients = inverse @ (x.T @ y)
    rmse = float(np.linalg.norm(y - x @ coefficients) / np.sqrt(len(y) - len(cross)))
    return Fit(coefficients, rmse * np.linalg.norm(x @ inverse, axis=0), rmse, len(y))


def two_stage(sample: Sample, instruments: np.ndarray, small_sample: bool = True) -> Fit:
    """`instruments` includes the equation's own exogenous terms. `small_sample` divides variances by T - k, not T."""
    from linearmodels.iv import IV2SLS

    model = IV2SLS(sample.y / sample.scale, None, sample.basis[0], _instrument_basis([sample], instruments))
    result = model.fit(cov_type="unadjusted", debiased=small_sample)
    return sample.fit(result.params.to_numpy(), result.cov.to_numpy(), small_sample)


def sur(samples: Sequence[Sample], small_sample: bool = False) -> list[Fit]:
    """One step of feasible GLS. `small_sample` divides by the geometric mean of two equations' T - k."""
    return _system(samples, None, small_sample, iterate=False)


def three_stage(
    samples: Sequence[Sample], instruments: np.ndarray, small_sample: bool = False, iterate: bool = False
) -> list[Fit]:
    return _system(samples, _instrument_basis(samples, instruments), small_sample, iterate)


def _system(samples: Sequence[Sample], instruments: np.ndarray | None, small_sample: bool, iterate: bool) -> list[Fit]:
    from linearmodels.system import IV3SLS

    equations = {}
    for sample in samples:
        x = sample.basis[0]
        regressors = {"exog": x} if instruments is None else {"endog": x, "instruments": instruments}
        equations[sample.name] = {"dependent": sample.y / sample.scale, **regressors}
    try:
        with np.errstate(divide="raise", invalid="raise"):
            result = IV3SLS(equations).fit(
                method="gls", cov_type="unadjusted", debiased=small_sample, iterate=iterate, iter_limit=1000, tol=1e-9
            )
    except (np.linalg.LinAlgError, FloatingPointError):
        raise EstimationError(
            f"The errors of equations {', '.join(equations)} have a singular covariance. "
            "Give them more quarters, and check that none fits exactly."
        ) from None
    coefficients, covariance = result.params.to_numpy(), result.cov.to_numpy()
    ends = np.cumsum([sample.x.shape[1] for sample in samples])
    parts = [slice(end - sample.x.shape[1], end) for sample, end in zip(samples, ends, strict=True)]
    return [
        sample.fit(coefficients[part], covariance[part, part], small_sample)
        for sample, part in zip(samples, parts, strict=True)
    ]


def _instrument_basis(samples: Sequence[Sample], instruments: np.ndarray) -> np.ndarray:
    """Orthonormal instruments without the redundant ones, once they are seen to identify every equation."""
    lengths = np.linalg.norm(instruments, axis=0)
    vectors, sizes, _ = np.linalg.svd(instruments / np.where(lengths > 0, lengths, 1), full_matrices=False)
    basis = vectors[:, sizes > NEGLIGIBLE]
    for sample in samples:
        if np.linalg.matrix_rank(basis.T @ sample.basis[0], tol=1e-7) < sample.x.shape[1]:
            raise EstimationError(
                f"Equation {sample.name} fails the rank condition: the instruments do not move all of its terms "
                "separately. Leave out of it a predetermined term that another equation has."
            )
    return basis


def check_rank_condition(equations: dict[str, set[str]]) -> None:
    """`equations` gives the variables in each equation of a complete system, the dependent one included.

    What an equation leaves out must enter the other G - 1 equations with rank G - 1.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import structural_rank

    variables = sorted(set().union(*equations.values()))
    for name, own in equations.items():
        others = [[v in used - own for v in variables] for other, used in equations.items() if other != name]
        if others and structural_rank(csr_array(np.array(others))) < len(others):
            raise EstimationError(
                f"Equation {name} fails the rank condition, so its coefficients cannot be told from those of the "
                "other equations. Leave out of it a predetermined term that another equation has."
            )
