"""What a file says in passing: a note on a cable, or the role of a device."""

import re
from functools import lru_cache

from cutwatch._names import words
from cutwatch._names.doubts import doubt
from cutwatch._names.panels import PANEL_NAME
from cutwatch.topology._draft.draft import NodeFacts
from cutwatch_core._internal import Doubt, quote

IF_IN_USE = "correct that, or list the link in a TOML file if it is in use"
IF_FOR_TRAFFIC = "reword that, or list the link in a TOML file if traffic passes that way"

_FREE_TEXT = re.compile(
    r".*(type|kind|purpose|usage|function|category|media|notes?|comments?|remarks?"
    r"|desc(r|ription)?)( [abz])?|use|role|network|cable|(link ?)?(status|state)"
)
# Only at the start of a clause is it said of the cable: a label may be removed too.
_CLAUSE = r"(^|[;,:(/.]| - )\W{0,9}((cable|link|port) )?"
_NOT_IN_USE = re.compile(_CLAUSE + words.word(f"{words.NOT_IN_USE}|down$"))
_OF_A_SETTING = re.compile(rf"{words.SETTING}\W*\w*")
_DATE = re.compile(r"\d+[-/. ]\w+[-/. ,]+\d+.*")
_SWITCHED_OFF = re.compile(_CLAUSE + words.word(words.SWITCHED_OFF))
_SAYS_UNUSED = re.compile(
    rf"(?!.*ordered)(\w+ )*({words.NOT_IN_USE}|{words.SWITCHED_OFF}|spare)( [abz])?"
)
_SAYS_USED = re.compile(rf"(is ?)?({words.IN_USE})")
_UTILITIES = words.word(r"keep.?alive|heartbeat|rollover|rs.?232|pdu|power")
NO_TRAFFIC = re.compile(rf"({words.MANAGEMENT}|{_UTILITIES})(?!.vlan|.over)")
_ONLY_NO_TRAFFIC = re.compile(rf"(is |[abz] )?({NO_TRAFFIC.pattern})( ?only)?( ?\d+| [abz])?")
_FOR_UTILITY = re.compile(rf"{NO_TRAFFIC.pattern}|\bc(13|14|19|20)\b")
# Management may be one of the VLANs on a trunk.
_WITH_TRAFFIC = re.compile(r"(?!.*(oob|out.of|console|not in))\W*(trunk|vlans|in.?band)")


@lru_cache(maxsize=1024)
def objection(heading: str, cell: str, place: str) -> Doubt | None:
    """Give the doubt that a field casts on its link. A tick says what its heading says.

    >>> fields = [("Notes", "old; not patched"), ("Patched?", "N"), ("PoE", "N"), ("VRF", "mgmt")]
    >>> [bool(objection(*field, "its row")) for field in fields]
    [True, True, False, True]
    """
    title, is_ticked = words.spaced(heading), words.tick(cell)
    if _OF_A_SETTING.search(title):
        return None
    text = _OF_A_SETTING.sub("", cell.lower())
    is_free_text = _FREE_TEXT.fullmatch(title)
    if is_ticked is False:
        is_unused, is_utility = _SAYS_USED.fullmatch(title), None
    elif is_ticked:
        is_unused, is_utility = _SAYS_UNUSED.fullmatch(title), _ONLY_NO_TRAFFIC.fullmatch(title)
    elif is_free_text:
        is_unused = _NOT_IN_USE.search(text) or _SWITCHED_OFF.search(text)
        is_utility = None if _WITH_TRAFFIC.match(text) else _FOR_UTILITY.search(text)
    else:
        is_dated = _DATE.fullmatch(cell) and _SAYS_UNUSED.fullmatch(title)
        is_unused = is_dated or _NOT_IN_USE.search(text)
        is_utility = _ONLY_NO_TRAFFIC.fullmatch(words.spaced(cell))
    if not is_unused and not is_utility:
        return None
    said = quote(cell) if is_free_text or not heading else quote(f"{heading}: {cell}")
    return doubt(f"{place} says {said}", IF_IN_USE if is_unused else IF_FOR_TRAFFIC)


def role_facts(role: str, why: str, *, is_sure: bool = False) -> NodeFacts:
    """Give what a role says of a node. Where that is not sure, it only looks like an endpoint.

    >>> roles = ("app-server", "Server Switch", "oob-switch", "spine")
    >>> [role_facts(role, "its role", is_sure=True).transit for role in roles]
    [False, None, False, None]
    """
    role = role.lower()
    if re.search(PANEL_NAME, role):
        return NodeFacts(panel=True)
    if re.search(words.NAMES_AN_END_DEVICE, role) or re.search(words.MANAGEMENT, role):
        return NodeFacts(transit=False if is_sure else None, why=why)
    return NodeFacts()
