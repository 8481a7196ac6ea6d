from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
# Hypothesis also draws on the constants of whichever of our modules are loaded, so the examples would change
# with the order of the tests. It has no setting for this.
providers.is_local_module_file = lambda path: False

CHECKOUT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of real layers and worked cases, which are not ours to distribute."""
    folder = CHECKOUT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real layers in ../shared, which cannot be distributed with the project")
    return folder


@pytest.fixture(scope="session")
def sample():
    """The synthetic sample. Tests must not write to it."""
    return CHECKOUT / "sample_data"
