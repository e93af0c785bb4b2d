"""Faults of set-up, told from a solver's own words. They say nothing of the model, so no fallback may hide them."""

import re

from milkshed.errors import InputError, SolverChoiceError

# Banners mention licences too, so only a complaint counts.
_LICENCE = re.compile(
    r".*((no|invalid|expired|missing|without|need|requir|obtain|exceed|demo)\w*\W.{0,60}licen[cs]e"
    r"|licen[cs]e.{0,60}(error|expired|invalid|not found|fail|limit|requir|exceed|restrict)).*",
    re.IGNORECASE,
)
_LINEAR_SOLVER = re.compile(
    r".*(linear solver.{0,40}not available|libhsl|libpardiso|DYNAMIC_LIBRARY_FAILURE.*\n|Library loading fail).*", re.I
)
_LIBRARY = re.compile(
    r".*(error while loading shared|cannot open shared object|library not loaded|symbol lookup error"
    r"|version `\w+_[\d.]+' not found|\.dll.{0,30}not found|exec format error).*",
    re.IGNORECASE,
)
_OPTION = re.compile(
    r".*(not a valid (option|setting)|unknown (keyword|option)|(invalid|illegal|bad) (option|value)|out of range"
    r"|value expected|OPTION_INVALID.*\n).*",
    re.IGNORECASE,
)
REINSTALL = "Install what it names, or install the solver again (`milkshed solvers` says how), or choose ipopt."


def setup_fault(solver: str, output: str, size: str = "") -> InputError | None:
    """The error to raise if the output of a failed run shows such a fault."""
    if words := _quoted(_LICENCE, output):
        return SolverChoiceError(
            f"{solver} stopped over its licence, not over the model{size}: '{words}'. Install a full licence (PATH "
            "reads PATH_LICENSE_STRING, and stops at 300 variables or 2,000 nonzeros without it), or choose ipopt."
        )
    if words := _quoted(_LINEAR_SOLVER, output):
        return SolverChoiceError(
            f"{solver} cannot load its linear solver: '{words}'. Leave out the option that asks for it, or use "
            "linear_solver=mumps. The HSL solvers come with the Ipopt of `idaes get-extensions`, as ipopt-exe."
        )
    if words := _quoted(_LIBRARY, output):
        return SolverChoiceError(f"{solver} cannot start: '{words}'. {REINSTALL}")
    if words := _quoted(_OPTION, output):
        return InputError(f"{solver} rejected a solver option: '{words}'. Check its name and value.")
    return None


def lacks_a_library(output: str) -> bool:
    return bool(_LIBRARY.search(output))


def last_words(output: str) -> str:
    return " ".join(" ".join(output.strip().splitlines()[-3:]).split())[-300:]


def _quoted(pattern: re.Pattern[str], output: str) -> str:
    found = pattern.search(output)
    return found[0].rpartition("Exception message:")[2].strip()[:300] if found else ""
