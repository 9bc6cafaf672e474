"""What the `analyze` commands do alike: their common options, and one result per input."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from homereach.errors import HomereachError

Result = Mapping[str, Any]

# Typer would refuse the whole run for one unreadable file.
Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", readable=False, help="Recordings: files, zips or folders."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object per file.")]
Rate = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="The rate of files without times.")
]
OutFolder = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder to write the results to.")
]

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def report_each(
    files: Sequence[Path],
    analyze: Callable[[Path], Result],
    describe: Callable[[Result], str],
    *,
    as_json: bool,
) -> None:
    """Print a result per file, in order, and exit with 1 if any file could not be used.

    `describe` words a result for people; the result's "warnings" are printed under it.
    """
    failed = False
    for file in files:
        try:
            result = {"file": str(file), **analyze(file)}
        except HomereachError as error:
            result, failed = {"file": str(file), "error": str(error)}, True
        if as_json:
            typer.echo(json.dumps(_plain(result), allow_nan=False))
        elif "error" in result:
            typer.echo(printable(f"{file}: {result['error']}"), err=True)
        else:
            warnings = [f"\n  warning: {warning}" for warning in result.get("warnings", ())]
            typer.echo(printable(f"{file}: {describe(result)}{''.join(warnings)}"))
    if failed:
        raise typer.Exit(1)


@contextmanager
def naming(what: object) -> Iterator[None]:
    """Say in an error which of several inputs it is about."""
    try:
        yield
    except HomereachError as error:
        raise HomereachError(f"{what}: {error}") from None


def printable(text: str) -> str:
    """File names may hold bytes that are no text, and codes that a terminal would obey."""
    return _UNPRINTABLE.sub("\ufffd", text)


def _plain(value: Any) -> Any:
    """As JSON can hold it, with null for what is not a number."""
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
