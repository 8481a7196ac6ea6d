"""The conditions on a dedicated plantation: TOOL16 sections 2.2 and 5.1."""

from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.cultivation import PLOT_FIELDS, plot_samples
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import monitoring
from geo_biomass.methods.defaults import default, published

LAND = Rule(
    "TOOL16 para 9", "The plantation has no wetland, organic soil, flood irrigation or recent forest."
)
AFFORESTATION = Rule(
    "TOOL16 para 19", "A plantation whose emissions count as 0 lies in registered A/R projects."
)
SOIL_CARBON = Rule("TOOL16 para 22", "A plantation's loss of soil carbon is counted, from [strata].")
NITROGEN_FACTOR = Rule("TOOL16 para 27", "Nitrogen takes the mandated emission factor.")
THAI_NITROGEN = Rule("TVER-TOOL-02-02 section 6.2.1", "Nitrogen is recorded, as the Thai default is per rai.")
CULTIVATION_ENERGY = Rule(
    "TOOL16 para 33", "Only small CDM projects neglect the energy of seeding and harvesting."
)
AREA_IN_STRATA = Rule("area beyond the strata", "No area that is worked is larger than the plantation.")
PLOT_PRECISION = Rule(
    "TOOL16 data tables 11 and 12", "The mean of sample plots is within 10 % at 90 % confidence."
)
PLOTS_USED = Rule("unused rows: plots", "The mean of each stratum's sample plots is used.")

_AREA_TOLERANCE = 1.01


def judge_cultivation(chain: Chain) -> None:
    _judge_plots(chain)
    _judge_exemptions(chain)
    _judge_areas(chain)
    _note_plantation(chain)


def _judge_plots(chain: Chain) -> None:
    ledger, samples = chain.ledger, plot_samples(chain)
    for (stratum, field), measured in samples.items():
        symbol, _, _, data_table = PLOT_FIELDS[field]
        rule = PLOT_PRECISION.cited_as(data_table)
        if len(measured) == 1:
            ledger.note(
                rule, "fail", f"One plot cannot show the precision of {symbol}. Measure more.", stratum
            )
            continue
        uncertainty = chain.reported[f"{symbol}_uncertainty", None, stratum]
        found = f"The mean {symbol} of {len(measured)} plots is uncertain by {uncertainty.value:.1%} at 90 % confidence"
        ledger.test(
            rule,
            monitoring.is_precise(uncertainty),
            ("pass", f"{found}, which is within 10 %."),
            ("fail", f"{found}, and at most 10 % is allowed. Measure more plots, or split the stratum."),
            stratum,
        )
    cleared = {fold(row.stratum or "") for row in chain.settings.clearing}
    if unused := sorted({stratum for stratum, _ in samples if fold(stratum) not in cleared}):
        ledger.note(PLOTS_USED, "warning", f"No row of `clearing` has the stratum {listing(unused)}.")


def _judge_exemptions(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    if settings.neglect_cultivation_energy and (chain.is_large or chain.is_thai):
        reason = "The Thai tool has no such exemption" if chain.is_thai else "A large-scale project may not"
        message = (
            f"{reason}: the energy of seeding and harvesting is counted. Remove `neglect_cultivation_energy`."
        )
        ledger.note(CULTIVATION_ENERGY, "fail", message)
    elif settings.neglect_cultivation_energy:
        message = "The energy of seeding and harvesting is neglected, as this scale may."
        ledger.note(CULTIVATION_ENERGY, "pass", message)
    if settings.registered_afforestation:
        claim = "the whole plantation lies in registered A/R projects, so that PE_BC is 0"
        claim += "" if chain.is_thai else ", and that their credits are issued for the time of harvest"
        ledger.evidence(AFFORESTATION, settings.evidence.afforestation, claim, "evidence.afforestation")


def _judge_areas(chain: Chain) -> None:
    chain.ledger.extend(finding for area in chain.areas.values() for finding in area.findings)
    if "strata" not in chain.study.results:
        return
    planted_ha = chain.study.results["strata"].value("A_SOC")
    if larger := [
        row.where for row in chain.land_rows if chain.area_ha(row).value > planted_ha * _AREA_TOLERANCE
    ]:
        message = (
            f"The area of {listing(larger)} is larger than all the strata, {readable(planted_ha)} ha. "
            "Check its unit, and that the strata cover the whole plantation."
        )
        chain.ledger.note(AREA_IN_STRATA, "warning", message)


def _note_plantation(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    if chain.in_use(settings.fertiliser) and default("TOOL16", "EF_FT") is published("TOOL16", "EF_FT"):
        message = "Nitrogen takes the mandated 11.29 tCO2e/t, although the inputs of Appendix 3 give 12.82."
        ledger.note(NITROGEN_FACTOR, "pass", message)
    if chain.cultivates and not chain.study.has("eligibility"):
        cut_off = "25 May 2022" if chain.is_thai else "31 December 1989"
        message = (
            f"Show that the plantation has no wetland, organic soil or flood irrigation and has had no forest since "
            f"{cut_off}{'' if chain.is_thai else ', and that desalination is not a substantial source of water'}. "
            "Add [eligibility], which takes the maps and the evidence."
        )
        ledger.note(LAND, "needs_evidence", message)
    if chain.cultivates and not chain.study.has("strata") and not settings.registered_afforestation:
        message = "The project cultivates biomass but has no [strata], so PE_SOC is reported as 0. Add that section."
        ledger.note(SOIL_CARBON, "needs_evidence", message)
    if chain.is_thai and (
        rows := [r.where for r in chain.in_use(settings.fertiliser) if r.nitrogen_t_per_ha is None]
    ):
        message = (
            f"The Thai default of 0.20 t of nitrogen per rai is used as printed in {listing(rows)}. It is 6.25 times "
            "the CDM's 0.20 t per hectare. Give the recorded rate in `nitrogen_t_per_rai` to avoid it."
        )
        ledger.note(THAI_NITROGEN, "warning", message)
