"""An experiment as a function: from data and settings to a result."""

import inspect
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from pathlib import Path
from typing import Any

from milkshed.common.names import match, some, suggest
from milkshed.errors import InputError
from milkshed.parameters import Parameter
from milkshed.parameters.scenarios import description, flatten, named_scenarios, read_scenario, suits
from milkshed.parameters.settings import Layer, Settings
from milkshed.results import Result
from milkshed.running.job import Job
from milkshed.running.record import run_record
from milkshed.running.run import Run
from milkshed.running.side_by_side import side_by_side
from milkshed.running.sweep import sweep as run_sweep
from milkshed.solving import Solver
from milkshed.sweeps.pool import Pool
from milkshed.tables import DataSet, Source

PathLike = str | os.PathLike[str]
DATA_WARNING = "Warning on the data: "  # begins a note


@dataclass(frozen=True)
class Flag:
    """A runner's own option: `--all-structures` on the command line, `all_structures=True` in Python."""

    name: str
    help: str
    kind: type = bool  # bool, int, str or Path
    _: KW_ONLY
    default: Any = None
    choices: tuple[str, ...] = ()
    many: bool = False  # takes any number of values, and arrives as a list (None when the flag is absent)

    def convert(self, value: Any) -> Any:
        if value is None:
            return False if self.kind is bool else self.default
        values = list(value) if self.many and not isinstance(value, str) else [value]
        values = [self._choice(str(item)) if self.choices else self.kind(item) for item in values]
        return values if self.many else values[0]

    def _choice(self, typed: str) -> str:
        spelling = {choice.replace(".", ""): choice for choice in self.choices}
        if (name := match(typed.replace(".", ""), spelling)) is None:
            raise InputError(f"{self.name}: '{typed}' is not a choice. {suggest(typed, self.choices)}")
        return spelling[name]


@dataclass(frozen=True)
class Procedure:
    body: Callable[..., Result]
    dataset: DataSet | None
    parameters: Sequence[Parameter] = ()
    flags: Sequence[Flag] = ()
    starts_at_benchmark: bool = False  # the first model is calibrated to hold before any solve, as --check verifies
    # The distinct models that this runner solves, for solver_swap: a name, and the arguments that select it.
    cases: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # For --check: solves a small shock that moves every lever, and describes each account that does not balance.
    audit: Callable[..., list[str]] | None = None  # called as the body is
    # What --compare tabulates: variables, each with as many keys as wanted, as in `farm_price` or `welfare.US`.
    main_results: Sequence[str] = ()

    @property
    def name(self) -> str:
        return Path(inspect.getfile(self.body)).stem

    @property
    def description(self) -> str:
        return inspect.getdoc(self.body) or ""

    @property
    def title(self) -> str:
        return self.description.partition("\n")[0].rstrip(".")

    @property
    def scenario_folder(self) -> Path | None:
        return self.dataset.folder.parent / "scenarios" if self.dataset else None

    @property
    def scenarios(self) -> dict[str, Path]:
        """The built-in scenarios that this runner takes."""
        names = [parameter.name for parameter in self.parameters if not parameter.refusal]
        return {name: path for name, path in named_scenarios(self.scenario_folder).items() if suits(path, names)}

    def __call__(
        self,
        data: PathLike | None = None,
        settings: Mapping[str, Any] | None = None,
        *,
        scenario: PathLike | Iterable[PathLike] = (),
        solver: str | None = None,
        solver_options: Mapping[str, Any] | None = None,
        form: str | None = None,
        sweep: Mapping[str, Any] | None = None,
        compare: Iterable[PathLike] = (),
        show: Sequence[str] = (),
        workers: int | None = None,
        scheduler: str | None = None,
        trust_data: bool = False,
        **flags: Any,
    ) -> Run:
        """Run on `data` (the built-in set by default) and return the tables. Writes nothing."""
        layers = [*self.scenario_layers(scenario), Layer("settings", flatten(settings or {}))]
        job = self.prepare(data, layers, solver, options=solver_options or {}, form=form)
        job.pool = Pool(workers, scheduler)
        job.data.trusted = trust_data
        return self.perform(job, flags, sweep, [show] if isinstance(show, str) else show, compare)

    def scenario_layers(self, scenario: PathLike | Iterable[PathLike]) -> list[Layer]:
        files = [scenario] if isinstance(scenario, str | os.PathLike) else scenario
        layers = [read_scenario(Path(file), self.scenario_folder) for file in files]
        for path in (layer.path for layer in layers if layer.path and layer.path.parent == self.scenario_folder):
            if not suits(path, [parameter.name for parameter in self.parameters]):
                own = some(self.scenarios, 20) or "none"
                raise InputError(f"{path.stem} is for another runner ({description(path)}). This one takes: {own}.")
        return layers

    def prepare(self, data: PathLike | None, layers: Iterable[Layer], solver: str | None, **how: Any) -> Job:
        if self.dataset is None and data is not None:
            raise InputError(f"{self.name} runs on the built-in data only. Leave out --data.")
        settings = Settings(self.parameters, layers)
        builtin = self.dataset.folder if self.dataset else Path(__file__).parent.parent
        source = Source(builtin, builtin=True) if data is None else Source(Path(data))
        return Job(source, settings, Solver(solver or None, **how), solver_is_named=solver is not None)

    def chosen(self, flags: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each of the runner's own flags."""
        known = {flag.name: flag for flag in self.flags}
        for name in flags.keys() - known.keys():
            raise InputError(f"{self.name} has no option '{name}'. {suggest(name, known)}")
        return {name: flag.convert(flags.get(name)) for name, flag in known.items()}

    def perform(
        self,
        job: Job,
        flags: Mapping[str, Any],
        sweep: Mapping[str, Any] | None = None,
        show: Sequence[str] = (),
        compare: Iterable[PathLike] = (),
    ) -> Run:
        scenarios = self._compared(compare, job.settings.layers)
        if sweep and scenarios:
            raise InputError("--compare and --sweep are two ways to run many cases. Choose one.")
        if show and not (sweep or scenarios):
            raise InputError("--show chooses the results of a sweep or a comparison. Add --sweep or --compare.")
        chosen = self.chosen(flags)
        start = time.perf_counter()
        if sweep:
            paths = {name: value.expanduser() for name, value in chosen.items() if isinstance(value, Path)}
            result = run_sweep(self, job, {**flags, **paths}, sweep, show)
            for note in result.notes:  # the workers kept quiet, so that each warning is printed once
                if note.startswith(DATA_WARNING):
                    job.data.warn("", note.removeprefix(DATA_WARNING))
        elif scenarios:
            result = side_by_side(lambda own: self.perform(own, flags), job, scenarios, show, self.main_results)
        else:
            result = self.body(job, **chosen)
            result.notes += [f"The setting '{name}' plays no part in this run." for name in job.settings.unused()]
            job.data.warn_of_unread(value for value in chosen.values() if isinstance(value, Path))
            result.notes[:0] = [DATA_WARNING + warning for warning in job.data.warnings]
        if basis := result.basis:
            result.record |= asdict(basis)
            if not any(basis.sentence in line for line in result.headline):
                result.headline.append(basis.sentence)
        result.record = run_record(self.name, self.title, job, chosen, time.perf_counter() - start) | result.record
        files = [layer.path for settings in (job.settings, *scenarios.values()) for layer in settings.layers]
        result.other_inputs = [path.absolute() for path in (*files, *chosen.values()) if isinstance(path, Path)]
        result.data_path = job.data.path.absolute()
        return result if isinstance(result, Run) else Run(**vars(result))

    def _compared(self, compare: Iterable[PathLike], layers: Sequence[Layer]) -> dict[str, Settings]:
        """Each scenario's settings. It comes after the scenarios that all share, and before `--set`."""
        files = [compare] if isinstance(compare, str | os.PathLike) else list(compare)
        if len(files) == 1 or len(set(map(Path, files))) < len(files):
            raise InputError("--compare takes two or more different scenarios. For one, use --scenario.")
        own = self.scenario_layers(files)
        names = [layer.origin.removesuffix(".toml") for layer in own]
        return {
            name if names.count(name) == 1 else str(file): Settings(
                self.parameters, [*layers[:-1], layer, *layers[-1:]]
            )
            for name, file, layer in zip(names, files, own, strict=True)
        }
