"""Stacks: several switches that log, and answer, under one name."""

_PREFIX = "stack~"


def stack_group(name: str) -> str:
    """Name the group that holds a stack's members."""
    return _PREFIX + name


def is_stack(group: str) -> bool:
    return group.startswith(_PREFIX)
