"""While some things are out, which single failures would do harm that they would not do now?"""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from cutwatch._base.messages import check_count
from cutwatch._monitor.probes import Things
from cutwatch._wire.analyses import ExposureReply
from cutwatch_core._internal import Effort, Snapshot, union

from .question import Question
from .risks import Report


class Exposure(Question[ExposureReply], Things):
    route = "/api/v1/exposure"

    limit: Annotated[int, Field(ge=0, le=10_000)] = 20

    def _answer(self, snapshot: Snapshot, effort: Effort) -> ExposureReply:
        check_count(self.count(), "elements")
        out = snapshot.inventory.select(self.links, self.nodes, self.groups)
        during = replace(snapshot, failed=union([snapshot.failed, out]))
        return Report(during, effort).worse_than(Report(snapshot, effort), self.limit)
