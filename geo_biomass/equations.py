"""The bare equations, by document: `gb.equations.tool30.<name>`. Each runs on floats, arrays and figures."""

import importlib as _importlib
import types as _types


def _published(module: str, also: tuple[str, ...] = ()) -> _types.SimpleNamespace:
    """The functions that `@equation` marks, and the rules in `also`. The rest of a module stays private."""
    members = vars(_importlib.import_module(f"geo_biomass.methods.{module}"))
    public = {
        name: member for name, member in members.items() if callable(member) and hasattr(member, "symbol")
    }
    return _types.SimpleNamespace(**public, **{name: members[name] for name in also})


am0036 = _published("am0036")
cookstoves = _published("cookstoves")
eligibility = _published("eligibility")
energy_tools = _published("energy_tools")
haul = _published("haul")
isometric = _published("isometric")
landscape = _published("landscape")
monitoring = _published("monitoring")
soil_carbon = _published("soil_carbon")
tool16 = _published("tool16", also=("has_surplus",))
tool30 = _published("tool30")
waste_tools = _published("waste_tools")
