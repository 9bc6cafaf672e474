"""From a table's file to its statistics and its plot."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from homereach.cli.analyze.batch import Result
from homereach.cli.analyze.outputs import Outputs, replacing
from homereach.cli.stats.table import Table, listed, read_table
from homereach.errors import HomereachError
from homereach.formats.source import Source
from homereach.outcomes.statistics.agreement import Agreement, agreement
from homereach.outcomes.statistics.reliability import reliability
from homereach.outcomes.statistics.samples import complete_rows


@dataclass(frozen=True)
class Plots:
    outputs: Outputs
    image_format: Literal["png", "svg"]

    def save(self, source: Path, table: Table, against_first: Sequence[Agreement]) -> Path:
        from homereach.outcomes.statistics.bland_altman import Panel, draw

        first, *later = complete_rows(table.values)[0].T
        panels = [
            Panel(table.names[0], name, first, values, pair.bias, pair.limits_of_agreement)
            for name, values, pair in zip(table.names[1:], later, against_first, strict=True)
        ]
        path = self.outputs.path_for(source, f".{self.image_format}")
        with warnings.catch_warnings(), replacing(path) as file:
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            file.write(draw(f"{source.name}, {len(first)} people", panels, self.image_format))
        return path


def of_reliability(path: Path, columns: Sequence[str], plots: Plots | None) -> Result:
    table = read_table(Source.from_path(path), columns)
    found = reliability(table.values)
    return {
        "columns": table.names,
        **asdict(found),
        "warnings": [*table.warnings, *found.warnings],
        "plot": plots and plots.save(path, table, found.against_first),
    }


def of_agreement(path: Path, columns: Sequence[str], plots: Plots | None) -> Result:
    table = read_table(Source.from_path(path), columns)
    if len(table.names) > 2:
        raise HomereachError(
            f"Agreement is between two columns, not {listed(table.names)}. "
            "Name each of the two with --column."
        )
    found = agreement(table.values)
    return {
        "columns": table.names,
        **asdict(found),
        "warnings": [*table.warnings, *found.warnings],
        "plot": plots and plots.save(path, table, [found]),
    }
