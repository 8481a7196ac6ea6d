"""Build the manual into `site/`, with warnings as errors: `make docs`.

The pages, the notebooks and the generated reference are first laid side by side in `build/manual`.
"""

import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import main as sphinx_build

from tools import reference

CHECKOUT = Path(__file__).parent.parent


def lay_out(folder):
    """Links that work in the repository are turned into those that work in the site."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(CHECKOUT / "docs", folder)
    for page in folder.rglob("*.md"):
        text = re.sub(r"reference\.md#([\w-]+)\)", r"reference/\1.md)", page.read_text(encoding="utf-8"))
        page.write_text(text.replace("../notebooks/", "notebooks/"), encoding="utf-8")
    (folder / "notebooks").mkdir()
    for notebook in CHECKOUT.glob("notebooks/*.ipynb"):
        text = notebook.read_text(encoding="utf-8").replace("](../docs/", "](../")
        (folder / "notebooks" / notebook.name).write_text(text, encoding="utf-8")
    (folder / "reference").mkdir()
    for name, text in reference.pages().items():
        (folder / "reference" / f"{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    source, site = CHECKOUT / "build" / "manual", CHECKOUT / "site"
    lay_out(source)
    built = source.with_name("site")  # the notebooks' pictures are left beside it
    for folder in (built, site):
        shutil.rmtree(folder, ignore_errors=True)
    options = ["--quiet", "--fail-on-warning", "--doctree-dir", str(source / ".doctrees")]
    if status := sphinx_build([*options, str(source), str(built)]):
        sys.exit(status)
    built.rename(site)
