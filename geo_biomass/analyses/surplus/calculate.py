"""The tonnes of each residue that the project region has and uses: TOOL16 para 64(e)(i)."""

from dataclasses import dataclass

from geo_biomass.analyses.surplus.measure import SIDES, Count
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.arithmetic import ratio, total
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


def calculate(settings: Settings, counts: list[Count], ledger: Ledger) -> list[Balance]:
    return [
        _balance(residue, [count for count in counts if count.residue == residue], settings, ledger)
        for residue in settings.residue_types
    ]


def _balance(residue: str, counts: list[Count], settings: Settings, ledger: Ledger) -> Balance:
    source, own_t = f"{settings.where}, own_use_t".lstrip(", "), settings.own_use_by_type[fold(residue)]
    own_use = ledger.add(
        Figure("own_use_t", own_t, "t/yr", source, "The project's own use", residue), residue
    )
    terms = {side: [c.counted for c in counts if c.side == side and c.counted is not None] for side in SIDES}
    terms["utilised"].append(own_use)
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
    return Balance(residue, counts, available, utilised)
