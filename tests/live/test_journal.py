import shutil
import sqlite3
from contextlib import closing

import pytest

from cutwatch._live.journal import Journal, JournalError

ENTRIES = {("node", f"router {n}"): {"down": [n, "event"], "time": None} for n in range(450)}


@pytest.fixture
def path(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        journal.write(ENTRIES)
    return journal.path


def read(path):
    with closing(Journal(path.parent)) as journal:
        return journal.take_found()


def test_entries_are_added_removed_and_replaced(path):
    assert read(path) == ENTRIES
    with closing(Journal(path.parent)) as journal:
        journal.write({**dict.fromkeys(list(ENTRIES)[1:]), ("group", "'; --\0é"): 1})
    assert list(read(path)) == [("group", "'; --\0é"), ("node", "router 0")]
    with closing(Journal(path.parent)) as journal:
        journal.write({("link", "x"): 2}, replace=True)
    assert read(path) == {("link", "x"): 2}


def test_it_does_not_grow_with_time(path):
    def size_after(rounds):
        with closing(Journal(path.parent)) as journal:
            for _ in range(rounds):
                journal.write(dict.fromkeys(ENTRIES))
                journal.write(ENTRIES)
        return sum(file.stat().st_size for file in path.parent.iterdir())

    assert size_after(2) >= size_after(40)


def make_newer(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 4")


def make_foreign(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA application_id = 7")


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda path: path.write_bytes(b""), "damaged: it is empty"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:10_000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"[77,", b"[78,")), "checksum"),
        (make_newer, "from a newer cutwatch: it has version 4"),
        (make_foreign, "not a cutwatch journal"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_refused_and_left_alone(path, harm, words):
    harm(path)
    before = path.read_bytes()
    with pytest.raises(JournalError, match=words) as refusal:
        read(path)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_commits_that_a_damaged_log_has_lost_are_missed(path, tmp_path_factory):
    crashed = tmp_path_factory.mktemp("crashed")
    with closing(Journal(path.parent)) as journal:
        journal.write({("node", "late"): 1})
        shutil.copytree(
            path.parent, crashed, dirs_exist_ok=True, ignore=lambda *_: [f"{path.name}-shm"]
        )
    log = crashed / f"{path.name}-wal"
    log.write_bytes(log.read_bytes().replace(b"late", b"lath"))
    with pytest.raises(JournalError, match="lacks its latest commits"):
        Journal(crashed)


def test_a_full_disk_is_named_and_the_last_commit_stands(path):
    with closing(Journal(path.parent)) as journal:
        journal._database.execute("PRAGMA max_page_count = 1")
        with pytest.raises(JournalError, match="disk is full"):
            journal.write({("node", str(n)): "x" * 1000 for n in range(500)}, replace=True)
    assert read(path) == ENTRIES


def test_a_folder_that_cannot_be_made_is_named(path):
    with pytest.raises(JournalError, match="cannot use the state folder"):
        Journal(path / "below-a-file")
