"""The tables of performance.md come from the saved rows."""

import pytest

from tests.bench.page import rewritten
from tests.bench.report import Row, save

PAGE = """Words.
<!-- bench: one -->
old
<!-- end -->
<!-- bench:
one: slow: 10;
one: quick
-->
<!-- end -->
<!-- bench: never run -->
kept
<!-- end -->
"""
ROWS = [Row("quick", 1e-6, "peer", 4e-6, at_least=2), Row("slow: 10", 3, "peer", 1, at_most=2)]


def test_a_table_has_a_parts_rows_or_those_that_it_names(tmp_path):
    save("one", ROWS, tmp_path)
    page = rewritten(PAGE, tmp_path)
    works = [line.split(" | ")[0] for line in page.splitlines() if " | peer | " in line]
    assert works == ["| work", "| quick", "| slow: 10", "| work", "| slow: 10", "| quick"]
    assert (page.count("**missed**"), "old" in page, "kept" in page) == (2, False, True)
    assert rewritten(page, tmp_path) == page


def test_a_row_that_was_renamed_is_an_error(tmp_path):
    save("one", ROWS[:1], tmp_path)
    with pytest.raises(SystemExit, match="no row 'slow: 10'"):
        rewritten(PAGE, tmp_path)
