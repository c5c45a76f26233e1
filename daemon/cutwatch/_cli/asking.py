"""Putting a question to a file or to a daemon, with a progress bar if it takes a while."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic
from urllib.parse import urlencode

from rich import progress

from cutwatch._analysis.question import Question, Reply
from cutwatch._config.loading import Arguments
from cutwatch._monitor.naming import plain_names
from cutwatch._wire.analyses import Heading
from cutwatch._wire.basics import Names, Naming
from cutwatch_core._internal import Doubts, Effort

from . import remote
from .options import AnswerFlags, TopologyFlags
from .text.output import console, print_json, print_warnings
from .text.tables import say_sequence

_QUIET_SECONDS = 0.5

MakePlain = Callable[[Naming], Names]
"""Turns ports, globs and lists of names into plain names."""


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
    question: Question[Reply] | Callable[[MakePlain], Question[Reply]],
    topology: Path | None,
    flags: TopologyFlags,
    output: AnswerFlags,
) -> Answered[Reply]:
    """Get the answer, and print its warnings.

    A question that may hold globs is given as a function, since they depend on who is asked.
    """

    def worded(make_plain: MakePlain) -> Question[Reply]:
        return question if isinstance(question, Question) else question(make_plain)

    url = flags.daemon_url(topology, output.url, output.live)
    with _progress_bar() as effort:
        if url is None:
            answer = _ask_files(worded, flags.arguments(topology), effort)
        else:
            effort.begin("Waiting for the daemon", 0)
            answer = _ask_daemon(worded(partial(remote.plain_names, url)), url)
    print_warnings(answer.heading["warnings"])
    if url is None:
        flags.say_if_offline()
    return answer


def _ask_files(
    worded: Callable[[MakePlain], Question[Reply]], arguments: Arguments, effort: Effort
) -> Answered[Reply]:
    effort.begin("Reading the topology", 0)
    setup = arguments.load()
    effort.begin("Indexing", 0)
    question = worded(partial(plain_names, setup.snapshot.inventory))
    snapshot = replace(setup.snapshot, doubts=Doubts()) if question.trusting else setup.snapshot
    return Answered(question.answer(snapshot, effort), {"warnings": list(setup.topology.warnings)})


def _ask_daemon(question: Question[Reply], url: str) -> Answered[Reply]:
    fields = question.model_dump(mode="json", exclude_defaults=True)
    if question.method == "GET":
        route, body = f"{question.route}?{urlencode(fields)}", None
    else:
        route, body = question.route, fields
    document = remote.ask(url, route, body, expect="warnings", timeout=None)
    return Answered(reply=document, heading=document)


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
def _progress_bar() -> Iterator[Effort]:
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
