"""Fuzz one reader with Atheris: `python fuzz/run.py TARGET [libFuzzer's options and folders]`."""

import random
import re
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import atheris

LIMITS = ["-max_total_time=60", "-timeout=10", "-rss_limit_mb=2048", "-max_len=2048"]
TOKEN = re.compile(rb"""[\w\x80-\xff]+(?:\[\d*\])*|\[[^][]*\]|'[^'\n]*'|"[^"\n]*"|\s+|.""")
RULE = re.compile(rb'"rule": "([^"]+)"')
EXTREMES = rb"""
    0 -1 0.5 1e999 1j nan 2305843009213693952 99999999999999999999 -9223372036854775808 1..0 * %9
    [] [[]] [[1],2] [0.5] ["a"] () {} {1:2} '' "" "\\ud800" true None null ANY range(0) 2030-01-02
""".split()


def mutate(data, most, seed):
    """Half the time swap whole words, which gets past the syntax more often than bytes do."""
    rng = random.Random(seed)
    rules = list(RULE.finditer(data))
    if rules and rng.random() < 0.5:  # or a rule in JSON would be one word
        start, end = rng.choice(rules).span(1)
        return (data[:start] + mutate(data[start:end], most, seed + 1) + data[end:])[:most]
    tokens = TOKEN.findall(data)
    places = [place for place, token in enumerate(tokens) if token.strip(b" \n<>/(),;:=")]
    if not places or rng.random() < 0.5:
        return atheris.Mutate(data, most)
    tokens[rng.choice(places)] = rng.choice([rng.choice(EXTREMES), tokens[rng.choice(places)]])
    return b"".join(tokens)[:most]


def main():
    with atheris.instrument_imports(include=["arcwise"], enable_loader_override=False):
        targets = import_module("targets")
        if not sys.argv[1:] or sys.argv[1] not in targets.TARGETS:
            sys.exit(f"{__doc__}\nThe targets are {', '.join(targets.TARGETS)}.")
        target, *options = sys.argv[1:]
        folder = Path("build", "fuzz", target)
        (folder / "corpus").mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(targets.seeds(target, folder)):
            (folder / "corpus" / f"seed-{number}").write_bytes(seed)
        settings = [*LIMITS, f"-artifact_prefix={folder}/", str(folder / "corpus"), *options]
        # Readers are imported when they are first needed, so the block stays open.
        survive = partial(targets.survive, target, folder=folder)
        atheris.Setup([sys.argv[0], *settings], survive, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
