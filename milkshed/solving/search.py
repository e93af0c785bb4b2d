"""The order in which solvers, forms, units and starts are tried. The next runs only if the last was refused."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from milkshed.errors import InputError, UnsuitedSolverError
from milkshed.solving.compiled import Compiled
from milkshed.solving.external import External
from milkshed.solving.forms import FORMS, PRODUCTS, RELAXED, Form
from milkshed.solving.groping import grope
from milkshed.solving.highs import solve_with_highs
from milkshed.solving.ipopt import Ipopt
from milkshed.solving.paired import equilibrium_at, equilibrium_system
from milkshed.solving.restated import is_well_scaled, natural_units, restated
from milkshed.solving.solution import Stage, Vector
from milkshed.solving.spare import spare_statements
from milkshed.solving.stages import Candidate, Stages
from milkshed.solving.structure import other_starts, starting_point, surplus
from milkshed.solving.units import Units

# Ipopt's time grows much faster than the model. With no solver named, Newton goes first beyond LARGE variables, and
# beyond SMALL the built-in fallbacks do not wait for Ipopt's slower forms.
SMALL, LARGE = 50, 5_000
RESCALINGS = 3


class Search:
    def __init__(
        self,
        compiled: Compiled,
        name: str | None,
        options: Mapping[str, Any],
        form: str | None,
        log: bool,
        degenerate: bool = False,
    ) -> None:
        self.compiled, self.name, self.options, self.form, self.log = compiled, name, options, form, log
        self.degenerate = degenerate
        self.numbers = compiled.numbers()
        has_surplus = surplus(compiled)
        self.start = starting_point(compiled, self.numbers, compiled.values())
        self.record: list[Stage] = []
        self.aside: list[Any] = []
        self.nearest = self.start  # the best point so far, which the caller keeps up to date
        if has_surplus and compiled.variables and name != "highs":  # HiGHS copes with rows that repeat
            self.aside, self.nearest = spare_statements(compiled, self.numbers, self.start)
        self._fitted = self.nearest

    def candidates(self) -> Iterator[Candidate]:
        yield from self._in_order()
        if self.aside and not self.compiled.has_objective:
            yield from self._with_other_spares()

    def _with_other_spares(self) -> Iterator[Candidate]:
        """The equations that were kept may have several roots, of which only one suits those set aside."""
        first = self.aside
        self.aside, _ = spare_statements(self.compiled, self.numbers, self.start, keep=first)
        if set(map(id, self.aside)) != set(map(id, first)):
            yield next(self._in_order())
        self.aside = first

    def _in_order(self) -> Iterator[Candidate]:
        compiled, name, size = self.compiled, self.name, self.start.size
        if name == "highs":
            yield from self._by_highs()
        elif name == "path":
            yield from self._by_path()
        elif compiled.has_objective:
            yield from chain(self._first_form(), self._without_dependent_rows(), self._other_forms())
        elif name == "newton" or (name is None and self.form is None and size > LARGE):
            by_ipopt = chain(self._first_form(), self._other_forms())
            fallbacks = [by_ipopt, self._by_path_following()][:: 1 if size <= SMALL else -1]
            yield from chain(self._by_newton(), *fallbacks, self._newton_restarted())
        elif name is not None or self.form is not None:
            yield from chain(self._first_form(), self._other_forms())
        else:
            built_in = chain(self._by_newton(), self._by_path_following())
            fallbacks = [self._other_forms(), built_in][:: 1 if size <= SMALL else -1]
            yield from chain(self._first_form(), *fallbacks, self._newton_restarted())

    def _as_written(self, start: Vector | None = None) -> Stages:
        start = self.start if start is None else start
        if not self.aside:
            return Stages(self.compiled, self.numbers, start, self.record)
        return self._in_units(Units(np.ones(start.size), np.ones(self.compiled.height + 1)), start, "")

    def _rescaled(self, start: Vector | None = None) -> Stages:
        start = self.start if start is None else start
        units = natural_units(self.compiled, self.numbers, start)
        return self._in_units(units, start, ", rescaled")

    def _in_units(self, units: Units, start: Vector, note: str) -> Stages:
        """These share one translation, so only the latest may be used."""
        other = restated(self.compiled, self.aside)
        other.in_units(units, self.numbers)
        numbers = other.compiled.numbers()
        return Stages(other.compiled, numbers, start / units.variables, self.record, (other, units), note)

    def _rescalings(self) -> Iterator[Stages]:
        """In the units of the start, and then in those of each better point, which says more about them."""
        yield self._rescaled()
        used = self.start
        for _ in range(RESCALINGS):
            if self.nearest is used:
                return
            used = self.nearest
            yield self._rescaled(used)

    @cached_property
    def _is_well_scaled(self) -> bool:
        return is_well_scaled(natural_units(self.compiled, self.numbers, self.start))

    def _by_highs(self) -> Iterator[Candidate]:
        # Without regularisation HiGHS can take a flat direction for non-convexity. The polish undoes the bias.
        ways = {"direct": self.options, "regularised": {"qp_regularization_value": 1e-7, **self.options}}
        for stages in chain([self._as_written()], self._rescalings()):
            for form, options in ways.items():
                yield stages.direct("highs", form, partial(solve_with_highs, options=options, log=self.log))

    def _by_path(self) -> Iterator[Candidate]:
        if self.compiled.has_objective:
            raise UnsuitedSolverError(
                "PATH solves equilibria, and this model has an objective. Choose ipopt or pounce."
            )
        path = External("path", self.options, self.log)
        for stages in chain([self._as_written()], self._rescalings()):
            yield stages.direct("path", "mcp", path.solve_mcp)

    @cached_property
    def _newton_limit(self) -> int | None:
        return whole_number(self.options, "max_iter")

    def _by_newton(self) -> Iterator[Candidate]:
        stages = self._as_written(self._fitted)
        equilibrium_system(stages.compiled).re_solves += self.compiled.last_solved is not None
        if self.name == "newton" and self.options.keys() - {"max_iter"}:
            Ipopt(self.options, self.log).check_options()  # the other options are for Ipopt, which may never run
        if self.degenerate:
            yield stages.by_newton(self._newton_limit, self.log, interior=True, warm=True)
            yield stages.by_newton(self._newton_limit, self.log, interior=True)
        yield stages.by_newton(self._newton_limit, self.log)

    def _by_path_following(self) -> Iterator[Candidate]:
        if self._is_well_scaled:
            yield self._as_written().by_newton(self._newton_limit, self.log, interior=True)
        for stages in self._rescalings():
            yield stages.by_newton(self._newton_limit, self.log, interior=True)
            yield stages.by_newton(self._newton_limit, self.log)

    def _newton_restarted(self) -> Iterator[Candidate]:
        starts = other_starts(self.compiled, self.numbers, self.start)
        if self.compiled.system.pairs and not self.aside and self._newton_limit != 0:
            starts = {"after groping": grope(equilibrium_at(self.compiled, self.numbers, self.start)), **starts}
        for where, start in starts.items():
            yield self._rescaled(start).by_newton(self._newton_limit, self.log, where=where)

    @cached_property
    def _engine(self) -> Ipopt | External:
        if self.name in (None, "newton", "ipopt"):
            engine: Ipopt | External = Ipopt(self.options, self.log)
        else:
            engine = External(str(self.name), self.options, self.log)
        if (
            self.compiled.has_objective
            and self.compiled.system.pairs
            and engine.name in ("ipopt", "ipopt-exe", "pounce")
        ):
            engine.options.setdefault("mu_strategy", "adaptive")  # a third of the iterations on such problems
        return engine

    @property
    def _forms(self) -> list[Form]:
        if not self.compiled.system.pairs:
            return [PRODUCTS]
        if self.form is not None:
            return [FORMS[self.form]]
        return [PRODUCTS, RELAXED] if self.compiled.has_objective else list(FORMS.values())

    def _first_form(self) -> Iterator[Candidate]:
        stages = self._as_written()
        yield stages.by_form(self._engine, self._forms[0])
        yield from stages.start_itself(self._engine.name)

    def _without_dependent_rows(self) -> Iterator[Candidate]:
        """Beside an objective the count of equations does not show that some repeat others."""
        if not self.aside and len(self.compiled.equations) > 1:
            self.aside, _ = spare_statements(self.compiled, self.numbers, self.start)
            if self.aside:
                yield from self._first_form()

    def _other_forms(self) -> Iterator[Candidate]:
        ways = [self._forms_as_written(), self._forms_rescaled()]
        yield from chain(*(ways if self._is_well_scaled else ways[::-1]))

    def _forms_as_written(self) -> Iterator[Candidate]:
        stages, (first, *others) = self._as_written(), self._forms
        for form in others:
            yield stages.by_form(self._engine, form)
        if self.form is None:
            yield from stages.in_steps(self._engine, first)
            if self._is_well_scaled:
                yield from stages.restarts(self._engine, first)

    def _forms_rescaled(self) -> Iterator[Candidate]:
        first, *others = self._forms
        for stages in self._rescalings():
            yield stages.by_form(self._engine, first)
        if not self._is_well_scaled:
            stages = self._rescaled()
            for form in others:
                yield stages.by_form(self._engine, form)
            if self.form is None:
                yield from stages.restarts(self._engine, first)


def whole_number(options: Mapping[str, Any], name: str) -> int | None:
    try:
        return None if name not in options else int(options[name])
    except (TypeError, ValueError):
        raise InputError(f"The solver option {name} must be a whole number, not '{options[name]}'.") from None
