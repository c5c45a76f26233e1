"""Net-SNMP has no BRIDGE-MIB. Run by its `pass_persist`, this serves br0's dot1dBasePortIfIndex."""

import sys
from pathlib import Path

_COLUMN = (1, 3, 6, 1, 2, 1, 17, 1, 4, 1, 2)


def rows():
    for port in Path("/sys/class/net").glob("*/brport"):
        number = int((port / "port_no").read_text(), 16)
        yield (*_COLUMN, number), int((port.parent / "ifindex").read_text())


def answer(command):
    if command == "PING":
        return "PONG"
    asked = tuple(map(int, sys.stdin.readline().strip(".\n").split(".")))
    for oid, if_index in sorted(rows()):
        if oid > asked if command == "getnext" else oid == asked:
            return f".{'.'.join(map(str, oid))}\ninteger\n{if_index}"
    return "NONE"


if __name__ == "__main__":
    while line := sys.stdin.readline().strip():
        print(answer(line), flush=True)
