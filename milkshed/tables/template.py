"""Copying a built-in data set, as a start for the user's own."""

import os
import shutil
from pathlib import Path

from milkshed.common.staging import staged
from milkshed.errors import InputError
from milkshed.tables.schema import DataSet
from milkshed.tables.source import TEXT_SUFFIXES, UNREADABLE_SUFFIXES, Source


def write_template(dataset: DataSet, destination: Path) -> None:
    """Copy the data set to a new or empty folder, or to a new workbook if the name ends in .xlsx."""
    destination = Path(os.path.abspath(os.path.expanduser(destination)))
    suffix = destination.suffix.lower()
    if suffix in (*TEXT_SUFFIXES, *UNREADABLE_SUFFIXES, ".xlsm"):
        raise InputError(f"{destination}: a template is a folder or an .xlsx workbook. Change the name.")
    is_empty_folder = os.path.isdir(destination) and os.access(destination, os.R_OK) and not os.listdir(destination)
    if os.path.lexists(destination) and (suffix == ".xlsx" or not is_empty_folder):
        raise InputError(f"{destination} already exists, and is left as it is. Choose a new name.")
    if suffix == ".xlsx":
        with staged(destination.parent) as stage:
            _write_workbook(dataset, stage / destination.name)
    else:
        with staged(destination) as stage:
            for file in Source(dataset.folder).files():
                shutil.copyfile(file, stage / file.name)


def _write_workbook(dataset: DataSet, path: Path) -> None:
    from milkshed.tables.sheets import write_frames

    frames = Source(dataset.folder, builtin=True).read(dataset.tables)
    write_frames(frames, path)
