"""What `-h` shows. Typer's own help gives Python's types, such as <bool>, beside each flag."""

import shutil
import textwrap
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

Sections = dict[str, list[tuple[str, str]]]

_WIDEST = 100
_WIDEST_TERM = 24


class Command(TyperCommand):
    """A command in which a flag with two words for a metavar, such as "A B", takes two values."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for parameter in self.params:
            if isinstance(parameter, TyperOption) and " " in (parameter.metavar or ""):
                parameter.nargs = 2

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [it for it in self.params if isinstance(it, TyperArgument)]
        return ["[OPTIONS]", *map(_usage_of, arguments)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _show(self, ctx, {})


class CommandGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        sections: Sections = {}
        for name, command in self.commands.items():
            sections.setdefault(_panel(command, "Commands"), []).append((name, command.help or ""))
        _show(self, ctx, sections)


def _show(command: Command | CommandGroup, context: Any, sections: Sections) -> None:
    for parameter in command.get_params(context):
        if isinstance(parameter, TyperArgument):
            sections.setdefault("Arguments", []).append((_value(parameter), parameter.help or ""))
        elif isinstance(parameter, TyperOption) and not parameter.hidden:
            sections.setdefault(_panel(parameter, "Options"), []).append(_row(parameter))
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    lines = [f"Usage: {usage}", "", *_wrap(command.help or "", width)]
    for heading, rows in sections.items():
        lines += ["", f"{heading}:"]
        column = max((len(term) for term, _ in rows if len(term) <= _WIDEST_TERM), default=0)
        for term, text in rows:
            if len(term) > column:
                lines.append(f"  {term}")
                term = ""
            for line in _wrap(text, width - column - 4) or [""]:
                lines.append(f"  {term:<{column}}  {line}".rstrip())
                term = ""
    print("\n".join(lines))


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(width, 20), break_long_words=False, break_on_hyphens=False)


def _panel(thing: Any, usual: str) -> str:
    panel = getattr(thing, "rich_help_panel", None)
    return panel if isinstance(panel, str) else usual


def _row(option: TyperOption) -> tuple[str, str]:
    flags, text = ", ".join(sorted(option.opts, key=len)), option.help or ""
    if option.is_flag:
        return flags, text
    if option.required:
        text += " Required."
    elif isinstance(option.default, str | int | float) and option.default != "":
        text += f" Default: {option.default}."
    return f"{flags} {_value(option)}", text


def _value(parameter: TyperArgument | TyperOption) -> str:
    return parameter.metavar or str(parameter.name).rpartition("_")[2].upper()


def _usage_of(argument: TyperArgument) -> str:
    value = _value(argument)
    return value if argument.required or value.startswith("[") else f"[{value}]"
