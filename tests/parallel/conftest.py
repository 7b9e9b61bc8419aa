import pytest

from arcwise.base import thresholds


@pytest.fixture(autouse=True, scope="module")
def counts_go_to_the_workers_at_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(thresholds, "COUNTING_TRIAL", 0)
        yield
