"""A result as plain text for the terminal."""

from milkshed.output.display import GAP, Sized, blocks, fold_lines, grouped, span
from milkshed.results import Exhibit, Result

WIDTH = 120


def render(result: Result) -> str:
    """The headline, the printed exhibits and the notes."""
    parts = ["\n".join(paragraph(line, "    ") for line in result.headline)]
    parts += [render_exhibit(exhibit) for exhibit in result.exhibits.values() if exhibit.printed]
    if result.notes:
        parts.append("\n".join(["Notes", *(paragraph(f"- {note}", "  ") for note in result.notes)]))
    return "\n\n".join(part for part in parts if part)


def render_exhibit(exhibit: Exhibit) -> str:
    """One table, with its title and note."""
    body = "\n\n".join(map(render_block, blocks(exhibit, WIDTH)))
    parts = [paragraph(exhibit.title), body if len(exhibit.frame) else "(none)", paragraph(exhibit.note)]
    return "\n".join(part for part in parts if part)


def paragraph(text: str, indent: str = "") -> str:
    return "\n".join(line for part in text.splitlines() for line in fold_lines(part, WIDTH, indent))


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
