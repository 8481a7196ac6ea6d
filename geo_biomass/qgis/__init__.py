"""The QGIS plugin, in `plugin/`, and what installs it. Only QGIS imports the plugin, from a copy in a profile."""
