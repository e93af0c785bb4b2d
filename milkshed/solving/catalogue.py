"""The solver routes: what each is, whether it is installed, and how to get it."""

import logging
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from pyomo.common.log import LoggingIntercept
from pyomo.environ import SolverFactory

from milkshed.common.names import suggest
from milkshed.errors import SolverChoiceError
from milkshed.solving.faults import lacks_a_library, last_words


@dataclass(frozen=True)
class Route:
    what: str
    how_to_get: str
    package: str = ""
    program: str = ""

    def executable(self) -> str | None:
        """The program on PATH or, failing that, where `idaes get-extensions` puts it."""
        homes = [os.environ.get("IDAES_DATA"), Path.home() / ".idaes"]
        if local := os.environ.get("LOCALAPPDATA"):
            homes.append(Path(local) / "idaes")
        idaes = os.pathsep.join(str(Path(home) / "bin") for home in homes if home)
        found = shutil.which(self.program) or shutil.which(self.program, path=idaes)
        return found and os.path.abspath(found)  # Pyomo runs it from another folder

    def version(self) -> str | None:
        """None if it is not installed."""
        if self.package:
            try:
                return f"{self.package} {metadata.version(self.package)}"
            except metadata.PackageNotFoundError:
                return None
        if (program := self.executable()) is None:
            return None
        said, fault = _greeting(program)
        number = re.search(r"\d+(\.\d+)+", said)
        return f"{'but it cannot start' if fault else number[0] if number else 'unknown version'} ({program})"


def _greeting(program: str) -> tuple[str, str]:
    """What the program says when asked for its version, and why it cannot start, if so."""
    try:
        run = subprocess.run([program, "-v"], capture_output=True, text=True, errors="replace", timeout=10)
    except subprocess.TimeoutExpired:
        return "", ""
    except OSError as error:
        return "", str(error)
    return run.stdout, last_words(run.stderr) if run.returncode and lacks_a_library(run.stderr) else ""


ROUTES = {
    "ipopt": Route("Ipopt with MUMPS, in process", "pip install casadi", package="casadi"),
    "ipopt-exe": Route(
        "an Ipopt executable",
        "conda install -c conda-forge ipopt, or pip install idaes-pse and then idaes get-extensions",
        program="ipopt",
    ),
    "pounce": Route("POUNCE, an interior-point solver", "pip install pyomo-pounce", package="pyomo-pounce"),
    "highs": Route("HiGHS, for LP and QP", "pip install highspy", package="highspy"),
    "newton": Route("Newton for warm re-solves, then Ipopt", "pip install casadi", package="casadi"),
    "path": Route("PATH, given the MCP unchanged", "put a licensed pathampl executable on PATH", program="pathampl"),
}


def pyomo_solver(name: str) -> Any:
    route = ROUTES.get(name)
    if route is not None and (route.executable() if route.program else route.version()) is None:
        raise SolverChoiceError(f"The solver {name} is not installed. To get it: {route.how_to_get}.")
    if route is not None and route.program and (fault := _greeting(program := str(route.executable()))[1]):
        raise SolverChoiceError(f"{name} cannot start from {program}: '{fault}'. Install it again: {route.how_to_get}.")
    if name == "pounce":
        import pyomo_pounce  # noqa: F401  (registers the solver)
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        if route is not None and route.program:
            solver = SolverFactory("ipopt" if name == "ipopt-exe" else "path", executable=route.executable())
        else:
            solver = SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise SolverChoiceError(
                f"Pyomo finds no working solver '{name}'. {suggest(name, ROUTES)} "
                "`milkshed solvers` lists what is installed."
            )
    return solver
