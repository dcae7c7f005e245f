import pytest
from hypothesis import settings

from retrograph.core import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("models.evidence_checks")


@pytest.fixture(scope="session", autouse=True)
def fresh_seed():
    """A run that is given no seed gets the same one each time, so that no test passes or fails by luck.

    Gives the source of seeds that it stands in for.
    """
    real = run.fresh_seed
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "fresh_seed", lambda: 2026)
        yield real
