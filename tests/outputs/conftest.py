import shutil

import pytest

from tests.outputs.synthetic import showcase


def _program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"needs {names[0]}, which is not installed")


@pytest.fixture(scope="session")
def soffice():
    return _program("soffice", "libreoffice")


@pytest.fixture(scope="session")
def pdftoppm():
    return _program("pdftoppm")


@pytest.fixture(scope="session")
def chromium():
    return _program("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The folder of a result that has every kind of exhibit, and hostile text wherever users' text goes."""
    from geo_biomass.outputs.files import write_files
    from tests.outputs.synthetic import HOSTILE

    folder = tmp_path_factory.mktemp("showcase")
    write_files([showcase()], folder, name=HOSTILE)
    return folder
