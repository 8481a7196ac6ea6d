"""Short names for the cases of default values, which the documents describe at length."""

import re

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.methods.defaults import cases, default

SHORT_NAMES: dict[tuple[str, str], dict[str, str]] = {
    ("TOOL04", "phi"): {
        "wet": "baseline, application B, wet",
        "dry": "baseline, application B, dry",
        "project": "project or leakage emissions",
    },
    ("TOOL04", "DOCf"): {"default": "application A, or application B with MSW; NOT residues under B"},
    ("TOOL04", "MCF"): {
        "unmanaged_deep": "unmanaged, depth >= 5 m",
        "unmanaged_shallow": "unmanaged, depth < 5 m, or stockpile counted as SWDS",
        "stockpile": "unmanaged, depth < 5 m, or stockpile counted as SWDS",
    },
    ("TOOL04", "DOCj"): {
        "industrial_sludge": "industrial sludge (35% organic dry matter; scale linearly)",
        "domestic_sludge": "domestic sludge (10% organic dry matter; scale linearly)",
    },
    ("TOOL05", "EF_EL"): {
        "grid": "grid (A2), project/leakage consumption only or larger than baseline",
        "captive": "captive (B2), project/leakage side",
    },
    ("TOOL05", "TDL"): {"grid": "grid, project/leakage side", "captive": "captive only (B, C.II)"},
    ("TOOL06", "eta_flare"): {
        "open": "open, flame detected",
        "enclosed": "enclosed, in specification",
        "enclosed_low_height": "enclosed low-height, in specification (0.9 - 0.1)",
        "no_flame": "open, no flame",
    },
    ("TOOL09", "efficiency"): {
        "natural_gas_boiler": "natural gas boiler, no condenser",
        "oil_boiler_adapted_to_gas": "oil boiler adapted to natural gas, no condenser",
        "biomass_boiler": "biomass boiler, dry basis",
    },
    ("TOOL12", "EF_CO2"): {"heavy": "heavy vehicle", "light": "light vehicle"},
    ("TOOL13", "MCF_ww"): {
        "discharge": "sea, river or lake",
        "aerobic_well_managed": "aerobic, well managed",
        "aerobic_overloaded": "aerobic, poorly managed or overloaded",
        "sludge_digester": "anaerobic sludge digester, no recovery",
        "anaerobic_reactor": "anaerobic reactor, no recovery",
        "shallow_lagoon": "anaerobic lagoon < 2 m",
        "deep_lagoon": "anaerobic lagoon > 2 m",
    },
    ("TOOL14", "EF_CH4"): {
        **dict.fromkeys(
            ("steel", "lined_concrete", "fibreglass"), "steel, lined concrete or fibreglass, monolithic"
        ),
        **dict.fromkeys(("uasb", "floating_holder"), "UASB, or floating holder without external water seal"),
        **dict.fromkeys(
            ("unlined_masonry", "fixed_dome", "covered_lagoon", "unknown"),
            "unlined masonry, fixed dome, covered lagoon, or unknown",
        ),
    },
    ("AM0036", "EF_CH4_BF"): {"solid": "other solid biomass residues", "liquid": "liquid biomass residues"},
}


def name_key(name: str) -> str:
    """A key under which names that differ only by case, spaces or separators are equal."""
    return re.sub("[,/]", "", fold_keyword(name))


def default_named(document: str, parameter: str, name: str) -> Figure:
    """The default whose case, or a short name for it, is `name`."""
    short = SHORT_NAMES.get((document, parameter), {})
    printed = {case: case for case in cases(document, parameter)}
    for known, case in (short | printed).items():
        if name_key(known) == name_key(name):
            return default(document, parameter, case)
    valid = [*short, *(case for case in printed if case not in short.values())]
    raise InputError(
        f"{name!r} names no default for {parameter} in {document}. Give a number or a name. "
        f"{suggestion(name, valid)}"
    )
