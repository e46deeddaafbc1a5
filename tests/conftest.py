import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1000, derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark files."""
    folder = os.environ.get("DEGNET_BENCHMARKS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DEGNET_BENCHMARKS does not name a folder")
    return Path(folder)
