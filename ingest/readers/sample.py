"""The first rows of a table, as text."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from statistics import median, mode

from ingest.parsing.values import cell_number, is_blank, status_word


@dataclass(frozen=True)
class Sample:
    """What the start of a table shows."""

    header: Sequence[str] | None
    rows: Sequence[Sequence[str]]
    delimiter: str | None = None
    lines_before_data: int = 0
    title_rows: int = 0
    """Rows above the header, or above the data where there is none."""
    json_lines: bool = False
    geometry: int | None = None
    """The column that the table declares to be its points."""
    converted_from: str | None = None
    """The system that the table declares for them, from which the reader has converted them."""
    instants: Collection[int] = ()
    """Columns of times that bear no zone, but are of a type that stands for UTC."""

    @property
    def width(self) -> int:
        """The number of columns, leaving out empty ones at the end."""
        if self.header is not None:
            return len(self.header)
        width = mode([len(row) for row in self.rows] or [0])
        while width and not any(self.cells(width - 1)):
            width -= 1
        return width

    def cells(self, position: int) -> list[str]:
        """One column."""
        return [row[position] if position < len(row) else "" for row in self.rows]

    def column(self, position: int) -> str | int:
        """A column's name, or else its position from 1."""
        header = self.header or ()
        return header[position] if position < len(header) and header[position] else position + 1

    def title(self, position: int) -> str:
        """The same, as text."""
        return str(self.column(position))

    def words(self, position: int) -> set[str]:
        """The distinct values of a column, as statuses are compared."""
        return {status_word(cell) for cell in set(self.cells(position)) if not is_blank(cell)}

    def mostly(self, position: int, test: Callable[[str], object]) -> bool:
        """Whether over half of a column's cells that hold something pass the test."""
        filled = [cell for cell in self.cells(position) if not is_blank(cell)]
        return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)

    def typical(self, position: int) -> float:
        """The median of a column's numbers other than 0, or else 0."""
        return median([value for cell in self.cells(position) if (value := cell_number(cell))] or [0])
