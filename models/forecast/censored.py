"""Estimators for net removals: the two-limit Tobit, and the probit of the two-part model (Appendix D)."""

import warnings
from dataclasses import dataclass

import numpy as np

from milkshed.models.forecast.estimators import EstimationError, Fit, Sample


@dataclass(frozen=True)
class TobitFit(Fit):
    """`rmse` is the standard deviation of the uncensored error."""

    lower: float
    upper: float
    log_sigma_error: float
    log_likelihood: float


def tobit(sample: Sample, lower: float = -np.inf, upper: float = np.inf) -> TobitFit:
    """Maximum likelihood. Neither library has it. In (beta / sigma, 1 / sigma) the likelihood is concave."""
    from scipy.optimize import minimize
    from scipy.special import log_ndtr

    basis, back = sample.basis
    side = np.select([sample.y <= lower, sample.y >= upper], [1.0, -1.0], 0.0)
    inside = side == 0
    count = inside.sum()
    if count <= basis.shape[1]:
        raise EstimationError(
            f"Equation {sample.name} has only {count} observations between its limits. "
            "Give it more quarters with removals, or leave the series out to take it as zero."
        )
    rows = np.column_stack([-basis, np.clip(sample.y, lower, upper) / sample.scale])

    def likelihood(theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """Minus the log-likelihood, with its gradient and Hessian."""
        z, precision = rows @ theta, max(theta[-1], 1e-300)
        log_density, log_tail = -(z**2 + np.log(2 * np.pi)) / 2, log_ndtr(side * z)
        mills = np.exp(log_density - log_tail)
        gradient = rows.T @ np.where(inside, z, -side * mills)
        hessian = rows.T * np.where(inside, 1, mills * (side * z + mills)) @ rows
        gradient[-1] -= count / max(precision, 1e-100)
        hessian[-1, -1] += count / max(precision, 1e-100) ** 2
        return -np.where(inside, log_density + np.log(precision), log_tail).sum(), gradient, hessian

    start = np.append(basis.T @ rows[:, -1], 1.0)
    theta = minimize(
        lambda theta: likelihood(theta)[:2],
        start,
        jac=True,
        hess=lambda theta: likelihood(theta)[2],
        method="trust-exact",
        options={"gtol": 1e-9},
    ).x
    loss, gradient, hessian = likelihood(theta)
    if np.abs(gradient).max() > 1e-5 or theta[-1] > 1e6:
        raise EstimationError(f"The Tobit likelihood of equation {sample.name} has no maximum. Give it more quarters.")
    sigma = sample.scale / theta[-1]
    coefficients = sigma * back @ theta[:-1]
    jacobian = np.zeros_like(hessian)  # of the coefficients and log(sigma)
    jacobian[:-1, :-1] = sigma * back
    jacobian[:, -1] = -np.append(coefficients, 1) / theta[-1]
    errors = np.sqrt(np.diag(jacobian @ np.linalg.inv(hessian) @ jacobian.T))
    log_likelihood = -loss - count * np.log(sample.scale)
    return TobitFit(coefficients, errors[:-1], sigma, len(side), lower, upper, errors[-1], log_likelihood)


def probit(sample: Sample) -> Fit:
    """For whether `y` differs from zero. `rmse` is that of the fitted probabilities."""
    from statsmodels.discrete.discrete_model import Probit

    basis, back = sample.basis
    happened = sample.y != 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the warnings are about what is checked next
        try:
            result = Probit(happened.astype(float), basis).fit(disp=False, maxiter=100)
        except np.linalg.LinAlgError:
            result = None
    if (
        result is None
        or not result.mle_retvals["converged"]
        or not np.isfinite(result.params).all()  # an estimate that runs off can come back as NaN, yet "converged"
        or np.all((result.fittedvalues > 0) == happened)
    ):
        raise EstimationError(
            f"The terms of equation {sample.name} tell exactly which quarters had removals, so the probit has no "
            "estimate. Use the Tobit, or give it more quarters."
        )
    errors = np.sqrt(np.diag(back @ result.cov_params() @ back.T))
    return Fit(back @ result.params, errors, float(np.sqrt(np.mean(result.resid_response**2))), len(happened))
