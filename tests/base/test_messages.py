import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutwatch._base.errors import Refusal
from cutwatch._base.messages import parse_json


@given(st.integers(55, 75), st.text('[]{}"\\x', max_size=200), st.randoms())
def test_depth_counts_brackets_outside_strings(depth, text, rng):
    value = text
    for _ in range(depth):
        value = rng.choice([[value], [text, value], {text: value}])
    payload = json.dumps(value).encode()
    if depth <= 64:
        assert parse_json(payload) == value
    else:
        with pytest.raises(Refusal, match="limit of 64"):
            parse_json(payload)


@pytest.mark.parametrize("payload", [b'{"secret": hunter2}', b"\xff", b"NaN", b'"\\ud800"'])
def test_broken_json_is_refused_without_being_quoted(payload):
    with pytest.raises(Refusal, match="not JSON") as refusal:
        parse_json(payload)
    assert "hunter2" not in str(refusal.value)
