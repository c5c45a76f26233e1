"""A progress bar for work that counts what it has found."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress

from .output import console


@contextmanager
def counting_bar(label: str, total: int | None = None) -> Iterator[Callable[[str, int, int], None]]:
    """Give a function that takes a label, how many are done, and how many there are."""
    terminal = console(stderr=True)
    columns = "{task.description}", progress.BarColumn(), progress.MofNCompleteColumn()
    hidden = not terminal.is_terminal
    with progress.Progress(*columns, console=terminal, transient=True, disable=hidden) as bar:
        task = bar.add_task(label, total=total)

        def advance(label: str, done: int, total: int) -> None:
            bar.update(task, description=label, completed=done, total=total)

        yield advance
