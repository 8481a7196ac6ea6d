"""geo-biomass in QGIS's Processing Toolbox. It writes a project file, calls the command line and computes nothing.

This runs on QGIS's own Python, which may be as old as 3.8, and imports nothing from the rest of geo-biomass.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
