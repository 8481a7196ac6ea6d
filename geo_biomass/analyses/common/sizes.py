"""Numbers that can be read, but whose size suggests a slip. The limits are our own unless they name a source."""

from collections import defaultdict
from collections.abc import Iterable

from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger, is_citation
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.methods.defaults import cases, published

USUAL_SIZE = Rule("implausible size", "Every quantity is of a size that occurs in its unit.")
OWN_FACTOR = Rule(
    "own factor", "A factor that is more favourable than every published default cites its source."
)

LARGEST_PLANT_T = 5e6  # a year's fuel of the largest biomass plants
LARGEST_REGION_T = 1e8  # 5 t from every hectare within 250 km
_IN_KG = "It may be in kilograms, not tonnes."
# For a column of any table: the lowest and highest usual value, and the likely slip. Zero is in any unit,
# but no wet mass is without water.
_USUAL = {
    **dict.fromkeys(("mass_t", "dry_t", "wet_t", "processed_t", "purchased_t"), (0, LARGEST_PLANT_T, _IN_KG)),
    **dict.fromkeys(("available_t", "utilised_t"), (0, LARGEST_REGION_T, _IN_KG)),
    "methane_t": (0, 1e5, _IN_KG),
    "tco2e": (0, 1e7, _IN_KG),
    "mwh": (0, 5e6, "It may be in kWh."),
    "return_km": (0, 5000, "It may be in metres."),
    "area_ha": (0, 1e6, "It may be in square metres."),
    "nitrogen_t_per_ha": (0.001, 1.25, "Check its unit."),
    "rate_t_per_ha": (0, 20, _IN_KG),
    "biomass_t_per_ha": (0, 700, _IN_KG),
    "root_shoot": (0, 8, "It may be a percentage."),
    "ef_tco2e_per_t": (0, 20, _IN_KG),
    "moisture": (0.02, 0.85, 'For 30 percent, write 0.3 or "30%".'),
    "residue_ratio": (0, 5, "It may be a percentage."),
}


def note_sizes(rows: Iterable[Model], ledger: Ledger, **narrower: tuple[float, float, str]) -> None:
    """Warn of each column in which some rows have an unusual size."""
    limits, odd = _USUAL | narrower, defaultdict(list)
    for row in rows:
        for column, value in row:
            if column in limits and isinstance(value, float) and (value or column == "moisture"):
                lowest, highest, _ = limits[column]
                if not lowest <= value <= highest:
                    odd[column].append(f"{readable(value)} in {row.where}")
    for column, found in odd.items():
        lowest, highest, hint = limits[column]
        usual = f"{readable(lowest)} to {readable(highest)}" if lowest else f"at most {readable(highest)}"
        message = f"{column} is {listing(found, most=3)}, which is implausible: it is usually {usual}. {hint}"
        ledger.note(USUAL_SIZE, "warning", message)


def note_own_factors(
    rows: Iterable[Row],
    field: str,
    document: str,
    parameter: str,
    ledger: Ledger,
    *,
    higher_pays: bool = False,
) -> None:
    """Warn of numbers in `field` that give more credits than any default of the document, and cite no source."""
    defaults = [published(document, parameter, case).value for case in cases(document, parameter)]
    best, sign = (max(defaults), 1) if higher_pays else (min(defaults), -1)
    own = [row for row in rows if isinstance(getattr(row, field), float) and not is_citation(row.source)]
    if beyond := [row.where for row in own if sign * (getattr(row, field) - best) > 0]:
        message = (
            f"{field} of {listing(beyond, most=3)} is {'above' if higher_pays else 'below'} {best:g}, the most "
            f"favourable default of {document}. Check it, and cite the measurement in the row's `source`."
        )
        ledger.note(OWN_FACTOR, "warning", message)
