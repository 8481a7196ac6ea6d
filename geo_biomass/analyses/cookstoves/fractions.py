"""The fNRB that a batch is credited with: a number, a region of `[fnrb]` or a default, less any discount."""

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.cookstoves.settings import Batch, Settings, as_share
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL, fold, nearest, suggestion
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.methods import tool33
from geo_biomass.methods.defaults import cases, default

_DESCRIPTION = "Fraction of non-renewable biomass"


def scopes_of_fnrb(study: Study) -> list[str]:
    """The regions of `[fnrb]`, and `all`, whether it has been computed yet or not."""
    if "fnrb" in study.results:
        return list(dict.fromkeys(figure.scope for figure in study.results["fnrb"].figures))
    if "fnrb" not in study.sections:
        return []
    from geo_biomass.analyses.fnrb.plan import region_names
    from geo_biomass.analyses.fnrb.settings import Settings as FnrbSettings

    settings = study.sections["fnrb"]
    if isinstance(settings, FnrbSettings) and settings.option != "default":
        return list(dict.fromkeys([*region_names(settings), ALL]))
    return [ALL]


def region_of(name: str, study: Study) -> str | None:
    """The region of that name; None if it is a number or the name of a default instead."""
    scopes = scopes_of_fnrb(study)
    if found := [scope for scope in scopes if fold(scope) == fold(name)]:
        return found[0]
    if looks_like_number(name):
        as_share(name)
        return None
    if tool33.has_default_fnrb(name):
        return None
    if scopes:
        raise InputError(
            f"fnrb is {name!r}, which is neither a region of [fnrb] nor a country in TOOL33. {suggestion(name, scopes)}"
        )
    close = "".join(f" Did you mean {guess!r}?" for guess in nearest(name, cases("TOOL33", "fNRB"), 1, 0.75))
    raise InputError(
        f"fnrb is {name!r}, but there is no [fnrb] to take a region from.{close} Give a number, or a country "
        "for its TOOL33 default, or add [fnrb]."
    )


def holder_of_fnrb(batch: Batch, settings: Settings) -> Batch | Settings:
    if batch.fnrb is None and settings.fnrb is None:
        raise InputError('no fnrb is given. Add it to [cookstoves]: a number, a region of [fnrb], or "all".')
    return settings if batch.fnrb is None else batch


def fnrb_for(holder: Batch | Settings, year: int, study: Study) -> tuple[Figure, bool]:
    """The fraction, and whether it is a default of TOOL33."""
    if not isinstance(holder.fnrb, str):
        return holder.figure("fnrb", "fNRB", "fraction", _DESCRIPTION), False
    if (region := region_of(holder.fnrb, study)) is None:
        if looks_like_number(holder.fnrb):
            return Figure(
                "fNRB", as_share(holder.fnrb), "fraction", f"{holder.where}, fnrb", _DESCRIPTION
            ), False
        return tool33.default_fnrb(holder.fnrb), True
    figures = {(f.symbol, f.year): f for f in study.results["fnrb"].figures if f.scope == region}
    if fnrb := figures.get(("fNRB", year)) or figures.get(("fNRB", None)):
        return fnrb, ("H", fnrb.year) not in figures
    if ("H", year) in figures or ("H", None) in figures:
        raise InputError(
            f"{region} has no fNRB, as its consumption H is 0. Name another region, or give a number."
        )
    raise InputError(
        f"[fnrb] has no ex-post value for {year}. Add that year to its years, or give this row an fnrb."
    )


def discount_for(settings: Settings, is_default: bool) -> Figure | None:
    if not isinstance(settings.discount, str):
        return settings.figure("discount", "u_d", "fraction", "Discount on fNRB")
    if fold(settings.discount) == "none":
        return None
    return default("VMR0006", "u_d", "TOOL33" if is_default else "TOOL30")
