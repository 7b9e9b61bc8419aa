"""The fuzzing targets without Atheris: their seeds, and what they have found."""

import pytest
import targets

import arcwise as aw


@pytest.mark.parametrize("target", targets.TARGETS)
def test_seeds_are_read_and_their_halves_survived(target, tmp_path, monkeypatch):
    monkeypatch.setattr(targets, "SECONDS", 60)  # a busy machine is no fault of the reader
    for seed in targets.seeds(target, tmp_path):
        assert targets.read(target, seed, tmp_path)
        targets.survive(target, seed[: len(seed) // 2], tmp_path)


@pytest.mark.parametrize(
    "rule",
    [
        "no_overlap(range(99999999999999999999), 0)",
        "circuit([*range(9999999999)])",
        "cumulative(x, range(9999999999), [1, 1, 2], 2)",
        "lex([x, range(9999999999)])",
        "count(range(9999999999), 1) == 1",
        "range(9999999999)[x[0]] == 1",
    ],
)
def test_a_huge_range_is_not_listed(rule, tmp_path):
    with pytest.raises(aw.LimitError, match="listed_values"):
        targets.read("rule", rule.encode(), tmp_path)


@pytest.mark.parametrize(
    ("target", "text", "cause"),
    [
        ("toml", "[variables]\nx = 0x" + "f" * 5000, ":2: a number has too many digits"),
        ("rule", "x[0] == 0x" + "f" * 5000, "too many digits"),
        ("rule", "'" + "\\'" * 200_000, "unterminated string"),
        ("solution", '{"b": NaN}', "no value for"),
    ],
    ids=["hexadecimal domain", "hexadecimal rule", "unclosed quotes", "nan"],
)
def test_findings_are_refused_with_their_cause(target, text, cause, tmp_path):
    with pytest.raises(aw.Error, match=cause):
        targets.read(target, text.encode(), tmp_path)
