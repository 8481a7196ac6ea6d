"""National statistics, each as a small CSV file of the one country, and MoFuSS's growth table as it is."""

from __future__ import annotations

import csv
import io
import math
import re
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import rasterio

from geo_biomass.core.text import inert
from geo_biomass.inputs.tables.spreadsheets import read_sheets
from geo_biomass.methods.countries import Country
from geo_biomass.sources.addresses import failure
from geo_biomass.sources.cache import Download
from geo_biomass.sources.jobs import Job, Order, Outcome

Row: TypeAlias = dict[str, Any]

# FAOSTAT's item codes, and its element codes for volumes (55x6) and weights (55x0).
_ITEMS = {"1864": "wood fuel", "1865": "industrial roundwood", "1630": "wood charcoal"}
_FLOWS = {"55": "production", "56": "import", "59": "export"}
_GROUPS = {"URB": "urban", "RUR": "rural", "TOTL": "all"}
_MOST_PAGES = 50


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """With a byte-order mark, and with text that no spreadsheet will run."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(column for row in rows for column in row)))
    writer.writeheader()
    writer.writerows(
        {key: inert(cell) if isinstance(cell, str) else cell for key, cell in row.items()} for row in rows
    )
    return f"\ufeff{text.getvalue()}"


def rows_in(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _planned(order: Order, addresses: list[str], read: Callable[[Download], Iterable[Row]]) -> Job:
    def write(path: Path) -> Outcome:
        rows: list[Row] = []
        origins = []
        for address in addresses:  # reading one may add the next page
            found = order.cache.whole(address, order.data_set.format)
            with order.cache.reading(address):
                rows += read(found)
            origins.append(found.origin)
        if not rows:
            raise failure(addresses[0], f"has no figures for {order.place.country}")
        rows.sort(key=lambda row: tuple(row.values()))
        path.write_bytes(csv_text(rows).encode())
        version = "; ".join(edition.version for edition in order.data_set.editions)
        return Outcome(version, origins, max(row["year"] for row in rows))

    return Job(write, {address: order.cache.bytes_to_get(address) for address in addresses})


def _addresses(order: Order) -> list[str]:
    return [order.address(edition) for edition in order.data_set.editions]


def _amount(cell: object) -> float | None:
    """None for a blank, for `..`, and for what no amount can be."""
    try:
        number = float(str(cell))
    except ValueError:
        return None
    return number if 0 <= number < math.inf else None


def plan_wood_statistics(order: Order) -> Job:
    country = order.place.country
    return _planned(order, _addresses(order), lambda found: _wood_rows(found.path, country))


def _wood_rows(archive: Path, country: Country) -> Iterator[Row]:
    """Only codes are read, so the encoding of names does not matter. M49 codes are written as `'004`."""
    with zipfile.ZipFile(archive) as opened, opened.open("Forestry_E_All_Data_(Normalized).csv") as member:
        lines = io.TextIOWrapper(member, "utf-8-sig", errors="replace", newline="")
        header = [name.strip() for name in next(csv.reader(lines), [])]
        area = header.index("Area Code (M49)")
        own = f"{country.m49 or 0:03}"
        for cells in csv.reader(line for line in lines if own in line):
            row = dict(zip(header, cells, strict=False))
            if cells[area].strip(" '") != own or row["Item Code"] not in _ITEMS:
                continue
            flow = re.fullmatch(r"(5[569])1([06])", row["Element Code"])
            if flow and (amount := _amount(row["Value"])) is not None:
                yield {
                    "year": int(row["Year"]),
                    "item": _ITEMS[row["Item Code"]],
                    "flow": _FLOWS[flow[1]],
                    "amount": amount,
                    "unit": "m3" if flow[2] == "6" else "t",
                    "flag": row.get("Flag", ""),
                }


def plan_cooking_fuels(order: Order) -> Job:
    pages, iso3 = _addresses(order), order.place.country.iso3

    def read(found: Download) -> Iterator[Row]:
        reply, _ = order.cache.json(found.origin.asked)
        if link := reply.get("@odata.nextLink"):
            if (following := order.cache.mirror.linked(link, pages[-1])) in pages or len(pages) > _MOST_PAGES:
                raise ValueError("its pages have no end")
            pages.append(following)
        for row in reply["value"]:
            group, percent = _GROUPS.get(str(row["Dim1"]).rpartition("_")[2]), _amount(row["NumericValue"])
            if row["SpatialDim"] == iso3 and group and percent is not None and percent <= 100:
                fuel = str(row["Dim2"]).rpartition("_")[2].lower()
                yield {
                    "year": int(row["TimeDim"]),
                    "group": group,
                    "fuel": fuel,
                    "share": round(percent / 100, 6),
                }

    return _planned(order, pages, read)


def plan_household_size(order: Order) -> Job:
    country = order.place.country
    return _planned(order, _addresses(order), lambda found: _household_rows(found.path, country))


def _household_rows(workbook: Path, country: Country) -> Iterator[Row]:
    """The editions of 2022 and 2026 differ in their sheet, their header's row, and their code and date."""
    size_column, has_table = "Average household size (number of members)", False
    for sheet in read_sheets(workbook.read_bytes(), "the workbook").values():
        header: list[str] = []
        for cells in sheet:
            row = dict(zip(header, cells, strict=False))
            if size_column in (names := [" ".join(str(cell).split()) for cell in cells]):
                header, has_table = names, True
            is_own = row.get("ISO3 Code") == country.iso3 or _amount(row.get("ISO Code")) == (
                country.m49 or -1
            )
            date = next((cell for name, cell in row.items() if name.startswith("Reference")), "")
            if is_own and (size := _amount(row[size_column])) and (year := re.search(r"\d{4}", str(date))):
                source = str(row.get("Data source category", ""))
                yield {"year": int(year[0]), "household_size": size, "source": source}
    if not has_table:
        raise KeyError(size_column)


def plan_population_totals(order: Order) -> Job:
    years = {order.address(edition): edition.year for edition in order.data_set.editions}

    def read(found: Download) -> list[Row]:
        with rasterio.open(found.path, driver="GTiff") as people:
            blocks = (
                people.read(1, window=window, masked=True).filled(0) for _, window in people.block_windows(1)
            )
            total = sum(float(block[block > 0].sum(dtype=float)) for block in blocks)
        return [{"year": years[found.origin.asked], "people": round(total)}]

    return _planned(order, list(years), read)


def plan_growth(order: Order) -> Job:
    edition = order.data_set.editions[0]

    def write(path: Path) -> Outcome:
        found = order.cache.whole(edition.address, "text")
        with order.cache.reading(edition.address):
            if not [float(row["rmax"]) + float(row["K"]) + float(row["TOF"]) for row in rows_in(found.path)]:
                raise ValueError("it has no rows")
        shutil.copyfile(found.path, path)
        return Outcome(edition.version, [found.origin])

    return Job(write, {edition.address: order.cache.bytes_to_get(edition.address)})
