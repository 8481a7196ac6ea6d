"""Every notebook runs from top to bottom, in a copy of the folders that it uses."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_runs_and_shows_its_results(path, sample, tmp_path):
    shutil.copytree(sample, tmp_path / "sample_data")
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path / "notebooks"}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind for output in outputs for kind in output.get("data", {})}
    assert "text/html" in shown
    assert "image/png" in shown or not any("gb.plot" in cell.source for cell in notebook.cells)
    if path.stem == "quick_start":
        assert {"strata.shp", "fnrb.csv"} <= {
            file.name for file in tmp_path.glob("notebooks/out/quick_start/*")
        }


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebook_is_stored_with_its_outputs_and_is_small(path):
    """`make pictures` stores them."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in cells)
    assert all(cell.outputs for cell in cells if "gb.plot" in cell.source)
    assert path.stat().st_size < 400_000
