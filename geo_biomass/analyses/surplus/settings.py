"""The keys of `[surplus]`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import WrapValidator

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.layers.fields import FeaturesOrValues, LayerEntry, OneOrMore
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.themes.places import Latitude, Longitude
from geo_biomass.inputs.values import Also, Amount, Name, Positive, parse_amount
from geo_biomass.spatial.layers import RasterLayer, VectorLayer


class Place(Row):
    """A mill or a competing plant, with the dry tonnes a year that arise and are used there."""

    unique = ("name", "type")

    name: Name = key("The name of the mill or user")
    type: Name = key("The type of residue, as the project's residues name it")
    lon: Longitude = key("Longitude", "degrees")
    lat: Latitude = key("Latitude", "degrees")
    available_t: Amount | None = key("Dry mass that arises there", "t/yr", default=None)
    utilised_t: Amount | None = key("Dry mass that is used there", "t/yr", default=None)

    def check(self) -> None:
        if self.available_t is None and self.utilised_t is None:
            raise InputError("neither available_t nor utilised_t is given. Give one or both.")


class Tonnes(LayerEntry):
    """Tonnes a year: in a `field` of points or districts, or in a raster."""

    data: FeaturesOrValues
    type: Name = key("The type of residue, as the project's residues name it")
    unit: Literal["per_cell", "per_ha", "per_km2"] | None = key(
        "What a raster's cells hold: their own tonnes, or a density", default=None
    )
    residue_ratio: Positive | None = key(
        "Dry residue for each tonne that the layer holds, as of a crop. By default 1", "t/t", default=None
    )

    def check(self) -> None:
        if isinstance(self.data, RasterLayer):
            if self.unit is None:
                raise InputError(
                    f"{self.data.name} does not say whether it holds the tonnes in each cell or a density. "
                    'Add unit = "per_cell", "per_ha" or "per_km2".'
                )
        elif self.unit is not None:
            raise InputError(
                f"`unit` is for rasters. Give each feature of {self.data.name} its own total tonnes."
            )
        elif not self.data.frame.geom_type.str.contains("Point|Polygon").all():
            raise InputError(f"{self.data.name} has lines or mixed shapes. Give points or polygons.")
        else:
            _ = self.feature_tonnes

    @cached_property
    def feature_names(self) -> list[str]:
        assert isinstance(self.data, VectorLayer)
        frame = self.data.frame
        column = self.data.id or next((name for name in frame.columns if fold(name) == "name"), None)
        return list(map(str, frame[column])) if column else [f"feature {n + 1}" for n in range(len(frame))]

    @cached_property
    def feature_tonnes(self) -> list[float]:
        assert isinstance(self.data, VectorLayer)
        layer, tonnes, problems = self.data, [], Problems()
        if layer.field is None:
            fields = listing(name for name in layer.frame.columns if name != layer.frame.geometry.name)
            raise InputError(
                f"say which `field` of {layer.name} holds the tonnes a year. Its fields: {fields}."
            )
        cells = layer.frame[layer.field]
        if blank := [
            name for name, is_blank in zip(self.feature_names, cells.isna(), strict=True) if is_blank
        ]:
            raise InputError(
                f"{layer.name} has no {layer.field} for {listing(blank)}. Fill in the tonnes, with 0 for none, "
                f'or leave those out: where = "{layer.field} IS NOT NULL".'
            )
        for name, cell in zip(self.feature_names, cells, strict=True):
            with problems.gathered(f"{layer.name}, {layer.field} of {name}"):
                tonnes.append(parse_amount(cell))
        problems.raise_if_any()
        return tonnes


def _or_one_number(given: Any, read: Any) -> Any:
    return read(given) if isinstance(given, Mapping) else {"": parse_amount(given)}


class Settings(Model):
    places: Rows[Place] = key("Mills and competing users, with their tonnes", default=())
    available: Annotated[tuple[Tonnes, ...], OneOrMore] = key(
        "Points, districts or rasters of the tonnes that arise", default=()
    )
    utilised: Annotated[tuple[Tonnes, ...], OneOrMore] = key(
        "Points, districts or rasters of the tonnes that are used", default=()
    )
    own_use_t: Annotated[dict[Name, Amount], WrapValidator(_or_one_number), Also(float)] | None = key(
        "The project's dry use, as one number or by type; 0 if it is among the other figures",
        "t/yr",
        default=None,
    )

    @property
    def residue_types(self) -> list[str]:
        """Each type once, as it is first spelt."""
        spelt: dict[str, str] = {}
        entries: tuple[Place | Tonnes, ...] = (*self.places, *self.available, *self.utilised)
        for entry in entries:
            spelt.setdefault(fold(entry.type), entry.type)
        return list(spelt.values())

    @property
    def own_use_by_type(self) -> dict[str, float]:
        """Under each type's folded name. A bare number is for the only type."""
        return {fold(name or self.residue_types[0]): t for name, t in (self.own_use_t or {}).items()}

    def check(self) -> None:
        types, given = self.residue_types, self.own_use_t or {}
        if not types:
            raise InputError("no residues are given. Give `places`, or layers in `available` and `utilised`.")
        example = ", ".join(f'"{name}" = 0' for name in types[:3])
        if "" in given and len(types) > 1:
            raise InputError(f"`own_use_t` is one number for several types. Write {{ {example} }}.")
        if unknown := [name for name in given if name and fold(name) not in map(fold, types)]:
            raise InputError(
                f"`own_use_t` names {unknown[0]!r}, which has no figures. {suggestion(unknown[0], types)}"
            )
        if len(self.own_use_by_type) < len(given):
            raise InputError("`own_use_t` names one type twice, in two spellings. Keep one.")
        if missing := [name for name in types if fold(name) not in self.own_use_by_type]:
            raise InputError(
                f"`own_use_t` does not give the project's own use of {listing(missing)}, which counts as "
                "utilised (TOOL16 para 64(e)(i)). Give its dry tonnes a year, or 0 if it is among the other "
                f"figures already: own_use_t = {{ {example} }}."
            )
