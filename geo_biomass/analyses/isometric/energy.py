"""Section 3.1: a batch's net change in energy emissions."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, TypeAlias

from geo_biomass.analyses.common.energy import ElectricityUse, FuelUse
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold
from geo_biomass.inputs.values import Text
from geo_biomass.methods import energy_tools, isometric

Scenario: TypeAlias = Literal["additional", "project", "baseline"]


class BatchFuel(FuelUse):
    batch: Text
    scenario: Scenario = "additional"

    def emissions(self) -> Figure:
        if self.scenario != "baseline" or self.carbon_fraction is not None:
            return super().emissions()
        # The baseline is subtracted, so there the lower bounds are the cautious ones.
        figure: Figure = energy_tools.fuel_emissions(
            self.quantity(), self.ncv("lower"), self.emission_factor("lower")
        )
        return figure


class BatchElectricity(ElectricityUse):
    batch: Text
    scenario: Scenario = "additional"

    def check(self) -> None:
        super().check()
        if not isinstance(self.ef_tco2_per_mwh, float):
            raise InputError("the module has no default for electricity. Give `ef_tco2_per_mwh` as a number.")

    def emissions(self) -> Figure:
        figure: Figure = isometric.electricity(self.consumed(), self.emission_factor())
        return figure


Activity: TypeAlias = BatchFuel | BatchElectricity


def by_batch(activities: Sequence[Activity]) -> defaultdict[str, list[Activity]]:
    grouped = defaultdict[str, list[Activity]](list)
    for row in activities:
        grouped[fold(row.batch)].append(row)
    return grouped


def net_emissions(activities: Sequence[Activity]) -> Figure:
    project = [row.emissions() for row in activities if row.scenario != "baseline"]
    baseline = [row.emissions() for row in activities if row.scenario == "baseline"]
    figure: Figure = isometric.net_energy(project, baseline)
    return figure
