"""`cutwatch labels`: write a label file for each node, and decide a cut from such files alone."""

import json
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._cli import options
from cutwatch._cli.help import Command, CommandGroup
from cutwatch._wire.analyses import LabelsDecoded, LabelsWritten

if TYPE_CHECKING:
    from cutwatch_core import Network
    from cutwatch_core._internal import Node

_SUFFIX = ".label"
_LONGEST_STEM = 40  # characters, of up to 4 bytes each
_LARGEST_FILE = 64 << 20

command = typer.Typer(
    cls=CommandGroup,
    no_args_is_help=True,
    help="Decide cuts without the topology, from one small file for each node.",
)


@command.command(cls=Command)
@options.with_flag_sets
def mark(
    *,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for the label files.")
    ],
    topology: options.TopologyPath = None,
    known: Annotated[
        Path | None,
        typer.Option(
            "--known",
            metavar="FILE",
            help="Make smaller labels, each for one set of failures. FILE is JSON: "
            '{"NODE": {"links": […], "nodes": […]}}.',
        ),
    ] = None,
    flags: options.TopologyFlags,
    as_json: options.AsJson = False,
) -> None:
    """Write a label file for each node."""
    from cutwatch._base.wording import counted, listing, printable
    from cutwatch._cli.text import output
    from cutwatch_core import Network

    setup = flags.arguments(topology).load()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        labels = _mark(Network(setup.snapshot.inventory), known)
    output.print_warnings(str(warning.message) for warning in caught)
    names = [str(node) for node in labels]
    files = _file_names(names)
    others = _write(out, dict(zip(files, labels.values(), strict=True)))
    if others:
        output.console(stderr=True).print(
            f"warning: {printable(str(out))} also holds {counted(len(others), 'label')} that "
            f"this topology did not make: {listing(others, most=3)}."
        )
    sizes = [len(label) for label in labels.values()]
    if as_json:
        written: LabelsWritten = {
            "labels": len(sizes),
            "largest_bytes": max(sizes),
            "total_bytes": sum(sizes),
            "files": {name: str(out / file) for name, file in zip(names, files, strict=True)},
        }
        output.print_json(written)
    else:
        output.console().print(
            f"Wrote {counted(len(sizes), 'label')} to {printable(str(out))}: "
            f"{counted(sum(sizes), 'byte')} in all, and {max(sizes):,} in the largest."
        )


@command.command(cls=Command)
def decode(
    u: Annotated[Path, typer.Argument(metavar="U", help="The label file of one node.")],
    v: Annotated[Path, typer.Argument(metavar="V", help="The label file of the other.")],
    failed: Annotated[
        list[Path] | None,
        typer.Argument(metavar="S...", help="The label files of the failed nodes."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Tell whether the failed nodes separate U from V."""
    from cutwatch._base.wording import printable
    from cutwatch._cli.text import output
    from cutwatch_core._internal import LabelError
    from cutwatch_core.labels import is_cut

    paths = [u, v, *(failed or ())]
    first, second, *lost = map(_read, paths)
    try:
        cut = is_cut(first, second, lost)
    except LabelError as error:
        place = printable(str(paths[error.place]))
        raise InputError(f"{place}: this label {error.problem}") from None
    if as_json:
        output.print_json(LabelsDecoded(cut=cut))
    else:
        one, other = printable(u.stem), printable(v.stem)
        verdict = "Cut: no path" if cut else "Not cut: a path"
        output.console().print(f"{verdict} joins {one} and {other}.")


def _mark(network: "Network", known: Path | None) -> "dict[Node, bytes]":
    from cutwatch._base.wording import printable
    from cutwatch_core import UnknownNameError, labels

    links, nodes = _read_known(known) if known else ({}, {})
    try:
        if known is None:
            return labels.mark(network)
        return labels.mark_known(network, links=links, nodes=nodes)
    except UnknownNameError as error:
        raise InputError(f"{printable(str(known))}: {error}") from None
    except ValueError as error:
        # The last sentence is advice for the library's users.
        problem = str(error).rpartition(". ")[0]
        raise InputError(f"{problem}. Leave some of it out with --exclude-node.") from None


def _read_known(
    path: Path,
) -> "tuple[dict[Node, list[str | tuple[str, str]]], dict[Node, list[str]]]":
    from pydantic import ValidationError

    from cutwatch._base.validation import Strict, explain
    from cutwatch._base.wording import printable
    from cutwatch_core._internal import quote

    class Failures(Strict):
        links: list[str | tuple[str, str]] = []  # noqa: RUF012
        nodes: list[str] = []  # noqa: RUF012

    place = printable(str(path))
    data = _read(path)
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: this is not JSON: {error}.") from None
    if not isinstance(document, dict):
        raise InputError(f'{place}: expected {{"NODE": {{"links": […], "nodes": […]}}}}.')
    sets = {}
    for name, entry in document.items():
        try:
            sets[name] = Failures.model_validate(entry)
        except ValidationError as error:
            if any(d["loc"][:1] == ("links",) and len(d["loc"]) > 1 for d in error.errors()):
                problem = "a link is an id or a pair of nodes."
            else:
                problem = explain(error, Failures)
            raise InputError(f"{place}, {quote(name)}: {problem}") from None
    return {n: s.links for n, s in sets.items()}, {n: s.nodes for n, s in sets.items()}


def _file_names(names: Sequence[str]) -> list[str]:
    """Name a file after each node. The names differ even where the file system ignores case.

    >>> _file_names(["Köln", "../x", "R1", "r1"])
    ['Köln.label', '%2E.%2Fx.label', 'R1+b6e553083cca03d5.label', 'r1+83dd8a0c5b69bd30.label']
    """
    from hashlib import blake2b

    from cutwatch_core._internal import fold

    def encoded(text: str) -> bytes:
        return text.encode(errors="surrogatepass")

    def escaped(character: str, place: int) -> str:
        if character.isalnum() or character in ("_" if place == 0 else "_-.~"):
            return character
        return "".join(f"%{byte:02X}" for byte in encoded(character))

    stems = ["".join(escaped(c, place) for place, c in enumerate(name)) for name in names]
    claims = Counter(map(fold, stems))
    # An escaped name has no "+", so a plain stem never meets one with a digest.
    return [
        f"{stem}{_SUFFIX}"
        if claims[fold(stem)] == 1 and 0 < len(encoded(stem)) <= 4 * _LONGEST_STEM
        else f"{stem[:_LONGEST_STEM]}+{blake2b(encoded(name), digest_size=8).hexdigest()}{_SUFFIX}"
        for name, stem in zip(names, stems, strict=True)
    ]


def _write(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Write the files, and list the other labels that the folder holds."""
    from cutwatch._base.wording import printable

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, label in files.items():
            # An old file may be a link to one outside the folder, so it is not written through.
            (folder / name).unlink(missing_ok=True)
            with (folder / name).open("xb") as file:
                file.write(label)
        return sorted({path.name for path in folder.glob(f"*{_SUFFIX}")} - files.keys())
    except OSError as error:
        place = printable(str(error.filename or folder))
        reason = "it is a file, not a folder" if folder.is_file() else error.strerror
        raise InputError(f"cannot write {place}: {reason}.") from None


def _read(path: Path) -> bytes:
    from cutwatch._base.wording import printable

    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {printable(str(path))}: {error.strerror}.") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{printable(str(path))}: the file is past the limit of 64 MiB.")
    return data
