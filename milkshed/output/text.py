"""A result as plain text for the terminal."""

import textwrap
from dataclasses import dataclass
from itertools import groupby

from milkshed.output.display import Column, label_columns, value_columns
from milkshed.results import Exhibit, Result

WIDTH = 120
GAP = "  "
NARROWEST_HEADING = 12  # headings are folded to their column's width, but not below this
WIDEST_TEXT = 60


def render(result: Result) -> str:
    """The headline, the printed exhibits and the notes."""
    parts = ["\n".join(paragraph(line) for line in result.headline)]
    parts += [render_exhibit(exhibit) for exhibit in result.exhibits.values() if exhibit.printed]
    if result.notes:
        parts.append("\n".join(["Notes", *(paragraph(f"- {note}", "  ") for note in result.notes)]))
    return "\n\n".join(part for part in parts if part)


def render_exhibit(exhibit: Exhibit) -> str:
    """One table. If it is too wide for the page it continues in further blocks, each with the row labels."""
    labels = [sized(column, wrap=False) for column in label_columns(exhibit.frame)]
    values = [sized(column, wrap=True) for column in value_columns(exhibit)]
    if not labels and values and values[0].column.is_text:
        labels.append(values.pop(0))
    room = WIDTH - sum(label.width + len(GAP) for label in labels)
    body = "\n\n".join(render_block(labels + block) for block in split_into_blocks(values, room))
    parts = [paragraph(exhibit.title), body if len(exhibit.frame) else "(none)", paragraph(exhibit.note)]
    return "\n".join(part for part in parts if part)


def paragraph(text: str, indent: str = "") -> str:
    return "\n".join(line for part in text.splitlines() for line in fold_lines(part, WIDTH, indent))


def fold_lines(text: str, width: int, indent: str = "") -> list[str]:
    if len(text) <= width and "\n" not in text:
        return [text]
    return textwrap.wrap(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False) or [""]


@dataclass
class Sized:
    """A column whose heading and cells are folded into lines."""

    column: Column
    heading: list[str]
    cells: list[list[str]]
    width: int

    def pad(self, text: str) -> str:
        return text.ljust(self.width) if self.column.is_text else text.rjust(self.width)


def sized(column: Column, wrap: bool) -> Sized:
    cells = [fold_lines(cell, WIDEST_TEXT if wrap else WIDTH) for cell in column.cells]
    width = max((len(line) for cell in cells for line in cell), default=0)
    heading = fold_lines(column.heading, max(width, NARROWEST_HEADING))
    return Sized(column, heading, cells, max(width, *map(len, heading)))


def span(columns: list[Sized]) -> int:
    return sum(column.width for column in columns) + len(GAP) * (len(columns) - 1)


def grouped(columns: list[Sized]) -> list[tuple[str, list[Sized]]]:
    return [(name, list(run)) for name, run in groupby(columns, key=lambda sized: sized.column.group)]


def split_into_blocks(columns: list[Sized], room: int) -> list[list[Sized]]:
    """Columns under one upper heading stay together where they fit."""
    blocks: list[list[Sized]] = [[]]
    for name, run in grouped(columns):
        run[0].width += max(0, max(map(len, name.split()), default=0) - span(run))
        for unit in [run] if name and span(run) <= room else [[column] for column in run]:
            if blocks[-1] and span(blocks[-1] + unit) > room:
                blocks.append([])
            blocks[-1] += unit
    return blocks


def side_by_side(stacks: list[list[str]], from_bottom: bool = False) -> list[tuple[str, ...]]:
    """The lines that stacks of unequal height make when set beside each other."""
    height = max(map(len, stacks), default=0)
    fills = [[""] * (height - len(stack)) for stack in stacks]
    filled = [fill + stack if from_bottom else stack + fill for stack, fill in zip(stacks, fills, strict=True)]
    return list(zip(*filled, strict=True))


def render_block(columns: list[Sized]) -> str:
    def lines_of(stacks: list[list[str]], from_bottom: bool = False) -> list[str]:
        return [GAP.join(map(Sized.pad, columns, line)) for line in side_by_side(stacks, from_bottom)]

    lines = []
    groups = [(name, span(run)) for name, run in grouped(columns)]
    if any(name for name, _ in groups):
        for line in side_by_side([fold_lines(name, width) for name, width in groups], from_bottom=True):
            lines.append(GAP.join(text.center(width) for text, (_, width) in zip(line, groups, strict=True)))
        lines.append(GAP.join(("-" if name else " ") * width for name, width in groups))
    lines += lines_of([column.heading for column in columns], from_bottom=True)
    lines.append("-" * span(columns))
    for row in zip(*(column.cells for column in columns), strict=True):
        lines += lines_of(list(row))
    return "\n".join(line.rstrip() for line in lines)
