"""Finding the runners and the data packages by their folders, so that a new model is listed nowhere."""

import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any


def folder_of(package: str) -> Path:
    """Where `models`, `data`, `reports` or `runners` lies, in a checkout or in an installed copy."""
    return Path(import_module(f"milkshed.{package}").__path__[0])


def runner(name: str) -> Any:
    """The experiment of that name."""
    return import_module(f"milkshed.runners.{name.replace('-', '_')}").run


def runner_names() -> list[str]:
    found = pkgutil.iter_modules(import_module("milkshed.runners").__path__)
    return [module.name for module in found if not module.name.startswith("_")]


def data_packages() -> dict[str, ModuleType]:
    found = pkgutil.iter_modules(import_module("milkshed.data").__path__)
    return {module.name: import_module(f"milkshed.data.{module.name}") for module in found if module.ispkg}


def data_sets() -> dict[str, Any]:
    """Each model's first data set goes by the model's name, and any others by their own."""
    return {
        dataset.name if position else model: dataset
        for model, package in data_packages().items()
        for position, dataset in enumerate(getattr(package, "DATASETS", ()))
    }
