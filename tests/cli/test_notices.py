"""Carriers' notices."""

import json
import random
import time

import pytest

from cutwatch._base.errors import InputError
from cutwatch._base.times import read_time
from cutwatch._cli.claiming.notices import read_notices
from cutwatch.client._routes import Routes
from tests.support.servers import TOKEN

START = int(time.time()) + 5 * 86_400


def calendar(provider, *lines, start=START, hours=4, stamp=0):
    def written(seconds):
        return time.strftime("%Y%m%dT%H%M%SZ", time.gmtime(seconds))

    return "\r\n".join(
        [
            *("BEGIN:VCALENDAR", "VERSION:2.0", "BEGIN:VEVENT", "SUMMARY:Splicing", "UID:7"),
            f"DTSTART:{written(start)}",
            f"DTEND:{written(start + hours * 3600)}",
            f"DTSTAMP:{written(1_700_000_000 + stamp)}",
            f"X-MAINTNOTE-PROVIDER:{provider}",
            "X-MAINTNOTE-MAINTENANCE-ID:WO-1",
            *lines,
            *("END:VEVENT", "END:VCALENDAR", ""),
        ]
    )


def test_notices_are_recorded_moved_and_cancelled(daemon, tmp_path):
    def give(text, **how):
        (path := tmp_path / "notice").write_text(text)
        return daemon.run("claim", "--notice", path, **how)

    circuits = ["X-MAINTNOTE-OBJECT-ID:CKT-1", "X-MAINTNOTE-OBJECT-ID:elsewhere"]
    first = calendar("north", *circuits, "X-MAINTNOTE-IMPACT:WHO-KNOWS", "SEQUENCE:3")
    assert "no link or group is named 'elsewhere'" in give(first).stderr
    parsed = {"provider": "south", "maintenance_id": "9", "start": START + 60, "end": START + 3600}
    second = json.dumps([parsed | {"circuits": [{"circuit_id": "CKT-2", "impact": "OUTAGE"}]}])
    assert "north:WO-1 (north, from" in give(second).stdout
    assert daemon.get("/api/v1/claims")["at_risk"] == ["north:WO-1", "south:9"]

    give(calendar("north", start=START + 86_400, stamp=60))
    moved = daemon.claims()["north:WO-1"]
    assert (moved["fail"]["links"], moved["at_risk"], moved["force"]) == (["CKT-1"], False, True)
    assert "a later notice" in give(first).stdout
    give(calendar("north", "X-MAINTNOTE-STATUS:CANCELLED", stamp=120))
    assert list(daemon.claims()) == ["south:9"]
    assert "none of its circuits" in give(calendar("west", circuits[1]), status=2).stderr


WEEK = 7 * 86_400
CANCELLED = "X-MAINTNOTE-STATUS:CANCELLED"


def thread(uid, *lines, circuit="CKT-1", work="WO-1", **when):
    circuits = [f"X-MAINTNOTE-OBJECT-ID:{circuit}"] if circuit else []
    text = calendar("north", *circuits, *lines, **when)
    return text.replace("UID:7", f"UID:{uid}").replace("WO-1", work)


@pytest.fixture
def give(daemon, tmp_path):
    """Give some notices in one command, and list the links and weeks that are then held."""

    def give(*texts):
        arguments = []
        for number, text in enumerate(texts):
            (path := tmp_path / f"notice{number}").write_text(text)
            arguments += ["--notice", path]
        daemon.run("claim", *arguments)
        claims = daemon.claims().values()
        return sorted(
            (*it["fail"]["links"], *it["fail"]["groups"], (read_time(it["start"]) - START) / WEEK)
            for it in claims
        )

    return give


def test_an_update_is_tied_to_its_notice_by_uid(give):
    notices = thread("a"), thread("b", circuit="CKT-2"), thread("c", start=START + WEEK)
    assert give(*notices) == [("CKT-1", 0), ("CKT-1", 1), ("CKT-2", 0)]
    primary = "X-MAINTNOTE-MAINTENANCE-ID;X-MAINTNOTE-PRECEDENCE=PRIMARY:WO-9"
    moved = thread("b", primary, circuit=None, start=START + 2 * WEEK, stamp=9)
    assert give(thread("a", CANCELLED, stamp=9), moved) == [("CKT-1", 1), ("CKT-2", 2)]


def test_an_older_notice_never_revives_a_cancelled_one(give):
    late = {"stamp": 9, "circuit": None}
    assert not give(thread("a"), thread("a", CANCELLED, stamp=9), thread("b", CANCELLED, **late))
    assert not give(thread("a", stamp=5), thread("b"))
    assert give(thread("a", stamp=10)) == [("CKT-1", 0)]


def test_notices_with_one_stamp_apply_in_order(give):
    def parsed(account, circuit, status="CONFIRMED"):
        window = {"start": START, "end": START + 60, "stamp": 5, "sequence": 1, "uid": "0"}
        its = {"account": account, "status": status, "circuits": [{"circuit_id": circuit}]}
        return json.dumps({"maintenance_id": "9", **window, **its})

    notices = parsed("x", "CKT-1"), parsed("y", "CKT-2"), parsed("x", "CKT-1", "CANCELLED")
    assert give(*notices) == [("CKT-2", 0)]


def test_with_no_uid_another_circuit_is_another_night(give):
    def parsed(circuit, week, stamp):
        window = {"start": START + week * WEEK, "end": START + week * WEEK + 60, "stamp": stamp}
        its = {"sequence": 1, "uid": "0", "circuits": [{"circuit_id": circuit}]}
        return json.dumps({"maintenance_id": "9", "status": "CONFIRMED", **window, **its})

    assert give(parsed("CKT-1", 0, 5), parsed("CKT-2", 1, 6)) == [("CKT-1", 0), ("CKT-2", 1)]
    assert give(parsed("CKT-1", 2, 7)) == [("CKT-1", 2), ("CKT-2", 1)]


def test_claims_that_know_no_uid_still_move_and_cancel(daemon, give):
    for week, claim_id in enumerate(["north:WO-1", "north:WO-1~2"]):
        claim = {"id": claim_id, "fail": {"links": ["CKT-1"]}, "start": START + week * WEEK}
        claim |= {"seconds": 60, "force": True, "revision": [0, 1_700_000_000]}
        assert "state" in Routes(daemon.url, TOKEN).claim(claim)
    moved = thread("b", "SEQUENCE:1", start=START + 2 * WEEK)
    other = thread("c", "SEQUENCE:0", circuit="CKT-2")
    assert give(other, moved) == [("CKT-1", 0), ("CKT-1", 2), ("CKT-2", 0)]
    assert give(thread("a", CANCELLED, "SEQUENCE:1")) == [("CKT-1", 2), ("CKT-2", 0)]
    assert sorted(daemon.claims()) == ["north:WO-1~2", "north:WO-1~3"]


def test_each_calendar_has_its_own_zones(tmp_path):
    def in_zone(offset):
        zone = ["BEGIN:VTIMEZONE", "TZID:Ours", "BEGIN:STANDARD", "DTSTART:16010101T000000"]
        zone += [f"TZOFFSETFROM:{offset}", f"TZOFFSETTO:{offset}", "END:STANDARD", "END:VTIMEZONE"]
        text = calendar("north").replace("BEGIN:VEVENT", "\r\n".join([*zone, "BEGIN:VEVENT"]))
        return text.replace("DTEND:", "DTEND;TZID=Ours:20270109T020000\r\nX:")

    west, east = read(tmp_path, in_zone("-0500") + in_zone("+0100"))
    assert west.end - east.end == 6 * 3600


def read(tmp_path, text):
    (path := tmp_path / "notice.ics").write_text(text)
    return read_notices(path)


def test_each_circuit_may_have_its_own_impact(tmp_path):
    lines = ["X-MAINTNOTE-IMPACT:NO-IMPACT", "X-MAINTNOTE-OBJECT-ID:a"]
    lines += ["X-MAINTNOTE-OBJECT-ID;X-MAINTNOTE-OBJECT-IMPACT=DEGRADED:b"]
    [notice] = read(tmp_path, calendar("north", *lines))
    assert [circuit.is_affected for circuit in notice.circuits] == [False, True]


def test_a_line_that_a_carrier_broke_is_mended(tmp_path):
    text = calendar("north", "X-MAINTNOTE-OBJECT-ID:CKT-", "1", "", "X-MAINTNOTE-IMPACT:OUTAGE")
    [notice] = read(tmp_path, f"From: a carrier\n\n{text}\n--the end of the e-mail")
    assert [circuit.circuit_id for circuit in notice.circuits] == ["CKT-1"]


def test_a_window_in_a_named_zone(tmp_path):
    text = calendar("north").replace("DTSTART:", "DTSTART;TZID=Europe/Berlin:20270109T020000\r\nX:")
    assert read(tmp_path, text)[0].start == 1_799_456_400


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Dear customer", "holds no maintenance notice"),
        ('{"provider": "north"}', "notice 1: .*maintenance_id"),
        ('\n[{"provider": }]', "not valid JSON"),
        (calendar("north").replace("Z\r\nDTEND", "\r\nDTEND"), "DTSTART has no time zone"),
        (calendar("north", "DTEND:soon"), "DTEND"),
    ],
    ids=range(5),
)
def test_a_bad_notice_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=f"notice.ics.*{words}"):
        read(tmp_path, text)


def test_a_mangled_notice_is_read_or_refused(tmp_path):
    rng = random.Random(1)
    good = [calendar("north", "X-MAINTNOTE-OBJECT-ID:a", "SEQUENCE:1", "DURATION:PT1H")]
    good += ['{"maintenance_id": "1", "start": 5, "circuits": [{"circuit_id": "a"}]}']
    outcomes = set()
    for _ in range(400):
        text = rng.choice(good)
        at = rng.randrange(len(text))
        text = (
            text[:at]
            + rng.choice(["", ":", ";", "\n", ",", '"', "9"])
            + text[at + rng.randrange(9) :]
        )
        try:
            outcomes.add(bool(read(tmp_path, text)))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
