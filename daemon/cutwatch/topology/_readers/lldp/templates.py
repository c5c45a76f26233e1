"""Other makers' detailed lists of neighbours. Each is a row here, and ntc-templates reads it."""

import re
from typing import NamedTuple

from cutwatch.topology._syntax.file import File

from .documents import parsed_sighting
from .records import Sighting
from .tables import parse


class _Form(NamedTuple):
    maker: str
    sign: str
    """How a line starts that only this form has."""
    template: str


_FORMS = [
    _Form("Aruba CX", r"Neighbor Chassis-ID *:", "aruba_aoscx_show_lldp_neighbors-info_detail"),
    _Form("Huawei", r"\S+ has [1-9]\d* neighbor", "huawei_vrp_display_lldp_neighbor"),
    _Form(
        "Comware", r"LLDP neighbor index *:", "hp_comware_display_lldp_neighbor-information_verbose"
    ),
    _Form("ProCurve", r"ChassisType *:", "hp_procurve_show_lldp_info_remote-device_detail"),
]
_SIGNS = [(re.compile(rf"(?m)^[ \t]*+{form.sign}"), form) for form in _FORMS]
_NEIGHBOUR = re.compile(r"(?im)^[ \t]*+(neighbor )?chassis[- ]?id[ \t]*+:")


def form_of(text: str) -> _Form | None:
    return next((form for sign, form in _SIGNS if sign.search(text)), None)


def by_template(file: File, text: str) -> list[Sighting]:
    """A template drops what it cannot read, so its rows must be as many as the chassis ids."""
    form = form_of(text)
    if form is None:
        return []
    rows = [row for row in parse(form.template, text) if row["CHASSIS_ID"]]
    sightings = [each for each in map(parsed_sighting, rows) if each.port]
    listed = len(_NEIGHBOUR.findall(text))
    if not sightings or len(sightings) != listed:
        raise file.error(
            f"this is {form.maker}'s table of neighbours, and only {len(sightings)} of its "
            f"{listed} can be read. Save it as JSON, from NAPALM."
        )
    return sightings
