"""Public instances, from ../shared if it is there."""

import csv

import pytest

from tests.support.paths import ROOT

CORPUS = ROOT.parent / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(not CORPUS.exists(), reason="../shared is not there")
_SLOW = "BoardColoration-8-10", "DeBruijnSequence-2-5"


def corpus_rows(table, keep=lambda row: True):
    """A test parameter for each row of a table in the corpus, or one skip if it is not there.

    Every fifth row stands for the rest, which are `long`.
    """
    if not (CORPUS / table).exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared is not there"))]
    with open(CORPUS / table, newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if keep(row)]
    for row in rows:
        row["path"] = (CORPUS / table).parent / row["file"]
    quick = [row for row in rows[::5] if not row["path"].name.startswith(_SLOW)]
    return [
        pytest.param(row, id=row["path"].name, marks=[] if row in quick else pytest.mark.long)
        for row in rows
    ]
