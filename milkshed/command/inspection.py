"""--check, --listing and --export: looking at a model just before or after one of a runner's solves."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from milkshed.algebra import Model
from milkshed.common.names import fold, some
from milkshed.errors import InputError
from milkshed.running.procedure import Procedure
from milkshed.solving import Solution
from milkshed.solving.listing import check, listing


class Finished(BaseException):
    """Ends the run early with this text. It is no Exception, so that no runner takes it for a failed solve."""

    def __init__(self, text: str, passed: bool = True) -> None:
        self.text, self.passed = text, passed


@dataclass
class Inspection:
    experiment: Procedure
    audit: Callable[[], list[str]] | None
    check: bool
    listing: bool
    export: Path | None
    at: str | None
    _labels: list[str] = field(default_factory=list)
    _listings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.export is not None and self.export.suffix.lower() not in (".nl", ".tex"):
            raise InputError(f"--export {self.export}: end the name in .nl (for a solver) or .tex (for a paper).")
        if self.export is not None and (self.check or self.listing):
            raise InputError("--export stops before the solve. Run --check or --listing on its own.")
        if self.at is not None and not self.is_wanted:
            raise InputError("--at chooses the solve for --check, --listing or --export. Add one of those.")

    @property
    def is_wanted(self) -> bool:
        return self.check or self.listing or self.export is not None

    def before_solve(self, model: Model, label: str) -> None:
        self._labels.append(label)
        if not self._is_chosen(label):
            return
        if self.check:
            is_benchmark = self.experiment.starts_at_benchmark and len(self._labels) == 1
            verdict, passed = check(model, is_benchmark)
            levels = f"{listing(model)}\n\n" if self.listing else ""
            if passed and self.audit:
                faults = self.audit()
                books = "\n".join(faults) or "The books balance."
                verdict, passed = f"{verdict}\nAfter a small shock that moves every lever:\n{books}", not faults
            raise Finished(f"{levels}Before the solve '{label}':\n{verdict}", passed)
        if self.export is not None:
            from milkshed.export import export

            written = export(model, self.export)
            raise Finished(f"Wrote the model of the solve '{label}' to {some(map(str, written))}.")

    def after_solve(self, model: Model, label: str, solution: Solution) -> None:
        if self.listing and self._is_chosen(label):
            self._listings.append(f"After the solve '{label}':\n\n{listing(model, solution.duals)}")

    def listings(self) -> list[str]:
        """What --listing collected. A run that ends without meeting the chosen solve is an error."""
        if self.is_wanted and not self._listings:
            if not self._labels:
                raise InputError(
                    "This run solves no single model to look at. Leave out --check, --listing and --export."
                )
            labels = some(f"'{label}'" for label in dict.fromkeys(self._labels))
            raise InputError(f"This run has no solve '{self.at or 'counterfactual'}'. Choose with --at from: {labels}.")
        return self._listings

    def _is_chosen(self, label: str) -> bool:
        if self.at is None and self.check:
            return True
        return fold(self.at or "counterfactual") in fold(label)
