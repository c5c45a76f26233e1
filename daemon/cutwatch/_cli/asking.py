"""Putting a question to a file or to a daemon, with a progress bar if it takes a while."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from rich import progress

from cutwatch._analysis.question import Question, Reply
from cutwatch._wire.analyses import Heading
from cutwatch_core._internal import Effort

from .options import AnswerFlags, TopologyFlags
from .respondents import Respondent, choose
from .text.output import console, print_json, print_warnings
from .text.tables import say_sequence

_QUIET_SECONDS = 0.5


@dataclass(frozen=True)
class Answered(Generic[Reply]):
    reply: Reply
    heading: Heading

    def show(
        self, output: AnswerFlags, as_text: Callable[[Reply], None], as_csv: Callable[[Reply], None]
    ) -> None:
        if output.as_json:
            print_json({**self.reply, **self.heading})
        elif output.as_csv:
            as_csv(self.reply)
        else:
            say_sequence(self.heading)
            as_text(self.reply)


def ask(
    question: Question[Reply], topology: Path | None, flags: TopologyFlags, output: AnswerFlags
) -> Answered[Reply]:
    """Get the answer from whomever the flags name, and print its warnings."""
    return ask_of(choose(flags, topology, output.url, output.live), question)


def ask_of(respondent: Respondent, question: Question[Reply]) -> Answered[Reply]:
    with progress_bar() as effort:
        reply, heading = respondent.analyse(question, effort)
    print_warnings(heading["warnings"])
    return Answered(reply, heading)


class _ShownEffort(Effort):
    def __init__(self, bar: progress.Progress) -> None:
        affinity = getattr(os, "sched_getaffinity", None)
        super().__init__(len(affinity(0)) if affinity else os.cpu_count() or 1)
        self._bar = bar
        self._task = bar.add_task("", total=None)

    def begin(self, stage: str, steps: int) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(stage, total=steps or None)

    def advance(self, steps: int = 1) -> None:
        self._bar.advance(self._task, steps)


@contextmanager
def progress_bar() -> Iterator[Effort]:
    terminal = console(stderr=True)
    bar = progress.Progress(console=terminal, transient=True, redirect_stdout=False)
    timer = threading.Timer(_QUIET_SECONDS, bar.start)
    if terminal.is_interactive:
        timer.start()
    try:
        yield _ShownEffort(bar)
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        bar.live.stop()
