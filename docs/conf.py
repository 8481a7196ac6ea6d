"""Sphinx's settings. `make docs` builds the site, through tools/manual.py."""

project = html_title = "geo_biomass"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
html_theme = "furo"
html_show_copyright = False
html_static_path = ["style"]
html_css_files = ["notebooks.css"]

myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
smartquotes = False  # it would turn the -- of a flag into a dash
default_role = "code"  # docstrings put keys in single backticks

nb_execution_mode = "off"  # the notebooks are stored with their outputs, and the tests run them
autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = False
