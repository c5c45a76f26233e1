import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.needs import missing

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus(pytestconfig):
    """The folder of real topology files."""
    folder = pytestconfig.rootpath / os.environ.get("CUTWATCH_CORPUS", "corpus")
    if not (folder / "manifest.json").exists():
        missing("the topology corpus: set CUTWATCH_CORPUS to its folder")
    return folder.resolve()
