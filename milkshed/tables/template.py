"""Copying a built-in data set, as a start for the user's own."""

import os
import shutil
import tempfile
from pathlib import Path

from milkshed.errors import InputError
from milkshed.tables.schema import DataSet
from milkshed.tables.source import LONGEST_SHEET_NAME, TEXT_SUFFIXES, UNREADABLE_SUFFIXES, Source


def write_template(dataset: DataSet, destination: Path) -> None:
    """Copy the data set to a new or empty folder, or to a new workbook if the name ends in .xlsx."""
    destination = Path(os.path.abspath(os.path.expanduser(destination)))
    suffix = destination.suffix.lower()
    if suffix in (*TEXT_SUFFIXES, *UNREADABLE_SUFFIXES, ".xlsm"):
        raise InputError(f"{destination}: a template is a folder or an .xlsx workbook. Change the name.")
    try:
        empty_folder = suffix != ".xlsx" and destination.is_dir() and not any(destination.iterdir())
        if os.path.lexists(destination) and not empty_folder:
            raise InputError(f"{destination} already exists, and is left as it is. Choose a new name.")
        destination.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(
            prefix=".milkshed-", dir=destination if empty_folder else destination.parent
        ) as staging:
            staged = Path(staging, "template")
            (_write_workbook if suffix == ".xlsx" else _copy_files)(dataset, staged)
            if empty_folder:
                for file in list(staged.iterdir()):
                    file.rename(destination / file.name)
            else:
                staged.rename(destination)
    except OSError as error:
        raise InputError(f"{destination} cannot be written ({error.strerror}). Choose another place.") from None


def _copy_files(dataset: DataSet, folder: Path) -> None:
    folder.mkdir()
    for file in Source(dataset.folder).files():
        shutil.copyfile(file, folder / file.name)


def _write_workbook(dataset: DataSet, path: Path) -> None:
    from milkshed.output.workbook import write_frames

    frames = Source(dataset.folder, builtin=True).read(dataset.tables)
    write_frames({name[:LONGEST_SHEET_NAME]: frame for name, frame in frames.items()}, path)
