"""Finding the equations that the others imply, such as Walras's, so that they can be set aside and checked."""

from collections.abc import Collection
from typing import Any

import numpy as np

from milkshed.solving.compiled import Compiled, Numbers
from milkshed.solving.newton import along, fischer_burmeister
from milkshed.solving.paired import Point, equilibrium_at
from milkshed.solving.solution import Vector

MOST_STEPS = 40
MOST_DEPENDENT = 200


def spare_statements(
    compiled: Compiled, numbers: Numbers, x: Vector, keep: Collection[Any] = ()
) -> tuple[list[Any], Vector]:
    """The equations and pairs to set aside, and the point near a solution at which they depend on the others.

    Walras's law makes rows of the Jacobian dependent only at a solution, so least squares first approaches one.
    Those in `keep` are set aside only if no others will do.
    """
    from scipy.linalg import qr

    statements = [compiled.system.rows[i].component for i in compiled.equations]
    equations = len(statements)
    statements += [pair.component for pair in compiled.system.pairs]
    if not statements:
        return [], x
    point = equilibrium_at(compiled, numbers, x)
    for _ in range(MOST_STEPS):
        system = _Linearised(point, 1e-10)
        distance = np.linalg.norm(system.gaps(point))
        closer = along(point, system.step(), lambda trial, _: np.linalg.norm(system.gaps(trial)) < distance)  # noqa: B023
        if distance < 1e-10 or closer is None:
            break
        point = closer
    surplus = len(statements) - x.size
    trials = max(surplus, 0) + (min(equations, MOST_DEPENDENT) if compiled.has_objective else 2)
    dependencies = _Linearised(point, 1e-14).unexplained(
        np.random.default_rng(0).normal(size=(len(statements), trials))
    )
    # Other things equal, an equation goes before a pair, and a later one before an earlier.
    preference = np.linspace(1, 1.01, len(statements))
    preference[equations:] *= 0 if compiled.has_objective else 1e-2
    preference[np.isin(list(map(id, statements)), list(map(id, keep)))] *= 1e-4
    basis, strengths, _ = np.linalg.svd(dependencies, full_matrices=False)
    basis = basis[:, : max(surplus, (strengths > 1e-3).sum())]
    triangle, order = (
        qr(basis.T * preference, mode="r", pivoting=True) if basis.size else (basis, np.zeros(0, dtype=int))
    )
    count = (np.abs(np.diag(triangle)) > 1e-6).sum() if compiled.has_objective else surplus
    return [statements[i] for i in sorted(order[:count])], point.z


class _Linearised:
    """The Jacobian J of all equations and pairs, in natural units, factorised for least squares."""

    def __init__(self, point: Point, damping: float) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        system, self._point = point.system, point
        self._units, self._height = point.units, system.count
        _, *weights = fischer_burmeister(point, self._units.terms)
        entries = (np.concatenate(weights) / self._units.terms)[system.rows] * point.slopes
        entries = np.nan_to_num(entries * self._units.variables[system.columns], posinf=1e8, neginf=-1e8)
        shape = system.count, point.z.size
        jacobian = sparse.csc_array((entries, (system.rows % system.count, system.columns)), shape=shape)
        root = damping**0.5
        blocks = [[root * sparse.eye_array(shape[0]), jacobian], [jacobian.T, -root * sparse.eye_array(shape[1])]]
        self._root, self._factors = root, splu(sparse.block_array(blocks, format="csc"))

    def gaps(self, point: Point) -> Vector:
        return fischer_burmeister(point, self._units.terms)[0]

    def _solve(self, right: Any) -> Any:
        return self._factors.solve(np.concatenate([right, np.zeros((self._point.z.size, *right.shape[1:]))]))

    def step(self) -> Vector:
        return self._solve(-self.gaps(self._point))[self._height :] * self._units.variables

    def unexplained(self, right: Any) -> Any:
        """The part of each column that no step can produce. It lies among the dependencies between the rows."""
        return self._root * self._solve(right)[: self._height]
