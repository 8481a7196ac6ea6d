"""Draw the manual's pictures, and store each notebook with its outputs: `make pictures`."""

import base64
import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

import geo_biomass as gb
from tools.tutorials import follow

CHECKOUT = Path(__file__).parent.parent
DOCS = CHECKOUT / "docs"
_PAGE_PX, _NOTEBOOK_PX = 1500, 720


def _small(picture, width_px):
    """A palette makes a map a fifth of its size."""
    picture = picture.convert("RGB")
    picture.thumbnail((width_px, 10 * width_px), Image.Resampling.LANCZOS)
    packed = io.BytesIO()
    picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        packed, "png", optimize=True
    )
    return packed.getvalue()


def _side_by_side(name, *paths):
    pictures = [Image.open(path) for path in paths]
    sheet = Image.new("RGB", (sum(p.width for p in pictures), max(p.height for p in pictures)), "white")
    for number, picture in enumerate(pictures):
        sheet.paste(picture, (sum(p.width for p in pictures[:number]), 0))
    (DOCS / "images" / f"{name}.png").write_bytes(_small(sheet, _PAGE_PX))


def _opening_of(report):
    shot = report.parent.parent / "report.png"
    options = ["--headless", "--disable-gpu", "--disable-background-networking", "--hide-scrollbars"]
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={shot.parent / 'profile'}"]
    options += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *options, "--window-size=1200,900", f"--screenshot={shot}", report.as_uri()]
    subprocess.run(command, check=True, capture_output=True)
    return shot


def draw_pictures(scratch):
    gb.run(CHECKOUT / "sample_data" / "project.toml", scratch / "sample")
    _side_by_side(
        "sample", *(scratch / f"sample/maps/{name}.png" for name in ("strata", "accessible", "fnrb"))
    )
    for name in ("strata", "fnrb"):
        (scratch / name).mkdir()
    for number, out in enumerate(follow(DOCS / "tutorial-strata.md", scratch / "strata")):
        if number == 0:
            _side_by_side("tutorial-strata-report", _opening_of(out / "report.html"))
            _side_by_side("tutorial-strata-maps", out / "maps/eligibility.png", out / "maps/strata.png")
    shown = {"maps": ("accessible", "fnrb"), "charts": ("fnrb_intervals", "fnrb_access_curve")}
    for out, kind in zip(follow(DOCS / "tutorial-fnrb.md", scratch / "fnrb"), shown, strict=True):
        _side_by_side(f"tutorial-fnrb-{kind}", *(out / f"maps/{name}.png" for name in shown[kind]))


def store_notebooks(scratch):
    shutil.copytree(CHECKOUT / "sample_data", scratch / "sample_data")
    (scratch / "notebooks").mkdir()
    for path in sorted(CHECKOUT.glob("notebooks/*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        where = {"metadata": {"path": scratch / "notebooks"}}
        NotebookClient(notebook, timeout=900, record_timing=False, resources=where).execute()
        for cell in notebook.cells:
            if "gb.explore(" in cell.source and cell.cell_type == "code":
                cell.outputs = []  # a web map is large, and asks for its background when it is shown
            for shown in (output.get("data", {}) for output in cell.get("outputs", [])):
                if "image/png" in shown:
                    picture = Image.open(io.BytesIO(base64.b64decode(shown["image/png"])))
                    shown["image/png"] = base64.b64encode(_small(picture, _NOTEBOOK_PX)).decode()
        notebook.metadata.language_info = {"name": "python"}
        nbformat.write(notebook, path)


if __name__ == "__main__":
    for make in (draw_pictures, store_notebooks):
        with tempfile.TemporaryDirectory() as folder:
            make(Path(folder))
