"""The tonnes of each residue that the project region has and uses: TOOL16 para 64(e)(i)."""

from dataclasses import dataclass

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.residues import biomass_table, tonnes_used
from geo_biomass.analyses.common.yearly import per_period
from geo_biomass.analyses.surplus.measure import SIDES, Count
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.arithmetic import maximum, ratio, total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold

_SOURCE = "TOOL16 para 64(e)(i)"


@dataclass(frozen=True)
class Balance:
    """One type of residue in the project region."""

    residue: str
    counts: list[Count]
    available: Figure
    utilised: Figure
    stated_own: Figure
    project: Figure | None  # the highest yearly use in the project's own table of biomass


def calculate(settings: Settings, counts: list[Count], study: Study, ledger: Ledger) -> list[Balance]:
    return [
        _balance(residue, [count for count in counts if count.residue == residue], settings, study, ledger)
        for residue in settings.residue_types
    ]


def _balance(residue: str, counts: list[Count], settings: Settings, study: Study, ledger: Ledger) -> Balance:
    source, own_t = f"{settings.where}, own_use_t".lstrip(", "), settings.own_use_by_type[fold(residue)]
    own = stated = Figure("own_use_t", own_t, "t/yr", source, "The project's own use", residue)
    terms = {side: [c.counted for c in counts if c.side == side and c.counted is not None] for side in SIDES}
    project = _highest_use(residue, study)
    # An own use of 0 says that the other figures include it, which they cannot if they are smaller.
    if project and project.value > (own_t or sum(figure.value for figure in terms["utilised"])):
        stated = ledger.add(stated, residue, symbol="own_use_stated_t")
        own = derive(
            "own_use_t", maximum(stated, project), "t/yr", _SOURCE, "The project's highest yearly use"
        )
    terms["utilised"].append(ledger.add(own, residue))
    available, utilised = (
        ledger.add(
            derive(f"{side}_t", total(terms[side]), "t/yr", _SOURCE, f"Residues {side} in the region"),
            residue,
        )
        for side in SIDES
    )
    if utilised.value > 0:
        share = derive(
            "surplus_share", ratio(available - utilised, utilised), "", _SOURCE, "Surplus over use"
        )
        ledger.add(share, residue)
    return Balance(residue, counts, available, utilised, stated, project)


def _highest_use(residue: str, study: Study) -> Figure | None:
    table, crediting = biomass_table(study), study.project.crediting
    if not table or crediting is None:
        return None
    uses = per_period(table, crediting.all_years, lambda batches, _: tonnes_used(residue, batches, table))
    return max(uses.values(), key=lambda figure: figure.value)
