import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutwatch._sources.line_protocol import read_lines

NAMES = st.text('ab ,="é/', min_size=1, max_size=5)
VALUES = st.text('ab ,="\\\n', max_size=6) | st.booleans() | st.floats(-1e30, 1e30)


def escaped(name):
    return re.sub("[ ,=]", r"\\\g<0>", name)


def written(value):
    if type(value) is str:
        return '"' + re.sub(r'["\\]', r"\\\g<0>", value) + '"'
    return str(value)


@given(st.dictionaries(NAMES, NAMES), st.dictionaries(NAMES, VALUES, min_size=1))
def test_what_is_written_is_read_back(tags, fields):
    line = "".join(f",{escaped(key)}={escaped(value)}" for key, value in tags.items())
    line += " " + ",".join(f"{escaped(key)}={written(value)}" for key, value in fields.items())
    metric = {"name": "a b", "tags": tags, "fields": fields, "timestamp": "7"}
    assert list(read_lines(f"a\\ b{line} 7\r\n\n# a comment\n" * 2)) == [metric, metric]


@pytest.mark.parametrize("bad", ["cpu", "cpu,a=1", "cpu a=", 'cpu a="x', "cpu a=x", "cpu a=1 x"])
def test_a_bad_line_is_refused_by_its_number(bad):
    before, refusal, after = read_lines(f'm a="two\nlines"\n{bad}\nm a=-2i')
    assert (before["fields"], after["fields"]) == ({"a": "two\nlines"}, {"a": "-2"})
    assert str(refusal) == "line 3 is not InfluxDB line protocol."
