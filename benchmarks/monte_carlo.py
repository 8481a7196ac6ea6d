"""10,000 draws of fNRB and the ranking of inputs, beside the plainest overlay that `[fnrb]` can make."""

from pathlib import Path

import geopandas as gpd

from benchmarks.country import COVER_CODES, Country
from benchmarks.harness import at_most, timed
from geo_biomass.analyses.common.running import prepare
from geo_biomass.analyses.fnrb.calculate import Calculation
from geo_biomass.analyses.fnrb.calculate.monte_carlo import add_intervals, rank_inputs
from geo_biomass.analyses.fnrb.calculate.ranges import select
from geo_biomass.core.ledger import Ledger

DRAWS = 10_000


def rows(scale):
    country = Country(scale)
    study = prepare({"fnrb": settings_of(country)}, Path()).study
    settings = study.sections["fnrb"]

    def measure():
        calculation = Calculation(settings, study)
        calculation.land(calculation.periods[0])
        return calculation

    overlay_s, calculation = timed(measure)
    balances = [calculation.balance(Ledger("fnrb"), calculation.periods[0])]

    def draw():
        varied = select(settings.uncertainty.ranges, calculation.uses)
        add_intervals(Ledger("fnrb"), balances, varied, calculation.uses, settings.uncertainty)
        rank_inputs(balances, varied, calculation.uses)

    work = f"{DRAWS:,} draws of fNRB: {len(calculation.names)} regions, {len(settings.uncertainty.ranges)} ranges"
    yield at_most(work, timed(draw)[0], overlay_s, f"the overlay of {country.label}", 1)


def settings_of(country, regions=50):
    names = list(gpd.read_file(country.zones(regions))["name"])
    use = {
        "households": 40_000 * country.scale,
        "fuelwood_t_per_household": 3,
        "charcoal_t_per_household": 0.2,
    }
    ranges = [{"input": "mai_t_per_ha", "class": code, "spread": 0.3} for code in COVER_CODES]
    ranges += [{"input": "fuelwood_t_per_household", "region": name, "spread": 0.2} for name in names]
    ranges += [{"input": "households", "spread": 0.1}, {"input": "wood_per_charcoal", "low": 4, "high": 6}]
    return {
        "regions": {"path": country.zones(regions), "id": "name"},
        "land_cover": country.cover(),
        "growth": [{"class": code, "category": "other", "mai_t_per_ha": 20 / code} for code in COVER_CODES],
        "consumption": [{"region": name, **use} for name in names],
        "uncertainty": {"draws": DRAWS, "ranges": ranges},
    }
