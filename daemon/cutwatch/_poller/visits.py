"""Which nodes this poller asks, and how the last visit to each went."""

from typing import NamedTuple

from cutwatch._config.poll import PollConfig
from cutwatch._names.globs import matches_any
from cutwatch_core._internal import Inventory


class LastVisit(NamedTuple):
    began: float
    ended: float
    failure: str | None = None
    uptime: float | None = None
    agent_uptime: float | None = None


class Visits:
    def __init__(
        self, inventory: Inventory, addresses: dict[int, list[str]], settings: PollConfig
    ) -> None:
        self.valid_seconds = settings.valid_seconds
        self.agentless = {node for node, has_one in inventory.node_snmp.items() if not has_one}
        with_agent = {node: its for node, its in addresses.items() if node not in self.agentless}
        self.addresses = {
            node: its
            for node, its in with_agent.items()
            if _is_chosen([inventory.name(node), *its], settings)
        }
        """The nodes that this poller asks."""
        self.elsewhere = with_agent.keys() - self.addresses.keys()
        """Those that are left to another poller."""
        self.last: dict[int, LastVisit] = {}

    def is_awaited(self, node: int) -> bool:
        return node in self.addresses and node not in self.last

    def answers(self, node: int, now: float) -> bool:
        visit = self.last.get(node)
        return visit is not None and not visit.failure and now - visit.ended <= self.valid_seconds


def _is_chosen(names: list[str], settings: PollConfig) -> bool:
    def any_matches(globs: list[str]) -> bool:
        return any(matches_any(name, globs) for name in names)

    chosen = settings.nodes is None or any_matches(settings.nodes)
    return chosen and not any_matches(settings.exclude_nodes or [])
