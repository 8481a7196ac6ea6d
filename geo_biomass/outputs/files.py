"""Every file of a run except its manifest."""

from collections.abc import Sequence
from pathlib import Path

from geo_biomass.core.execution import current_execution
from geo_biomass.core.results import Result
from geo_biomass.outputs.account import Account
from geo_biomass.outputs.display import Picture, pictures_of
from geo_biomass.outputs.document.layout import write_document
from geo_biomass.outputs.record import Record
from geo_biomass.outputs.report import write_report
from geo_biomass.outputs.tables import (
    DICTIONARY_COLUMNS,
    dictionary_rows,
    with_index_as_columns,
    write_csv,
    write_records,
    write_rows,
)
from geo_biomass.outputs.text import file_stem
from geo_biomass.outputs.workbook.layout import write_workbook
from geo_biomass.spatial.threads import Start, in_background


def write_files(
    results: Sequence[Result],
    folder: Path,
    *,
    name: str,
    crs: str | None = None,
    minimum_mapping_unit_ha: float = 0,
    map_context: bool = True,
) -> None:
    """Write into `folder`, which is empty. `name` is the project's, and `crs` that of the vector layers.

    Without `map_context`, maps have no background and no inset.
    """
    if minimum_mapping_unit_ha > 0:
        results = [_generalised(result, minimum_mapping_unit_ha) for result in results]
    write_records(results, folder)
    with in_background(current_execution().threads) as start:
        gis_rows = _write_gis(results, folder, name, crs, start)
        dictionary = []
        for result in results:
            dictionary += _write_tables(result, folder) + gis_rows.get(result.analysis, [])
        write_rows(DICTIONARY_COLUMNS, dictionary, folder / "fields.csv")
        pictures = {r.analysis: _write_pictures(r, folder / "maps", map_context) for r in results}
        record = Record(results)
        write_workbook(results, record, name, folder / "workbook.xlsx")
        account = Account(name, results, record, pictures)
        write_document(account, folder / "pdd.docx")
    write_report(account, folder / "report.html")  # last, as it links to the rest


def _generalised(result: Result, minimum_mapping_unit_ha: float) -> Result:
    if not result.layers:
        return result
    from geo_biomass.outputs.gis.mapping_unit import generalised

    return generalised(result, minimum_mapping_unit_ha)


def _write_tables(result: Result, folder: Path) -> list[list[str]]:
    dictionary = []
    for table in result.tables:
        path = folder / f"{file_stem(table.name)}.csv"
        write_csv(table.frame, path)
        fields = {name: str(name) for name in with_index_as_columns(table.frame).columns}
        dictionary += dictionary_rows(path.name, fields, table.columns)
    return dictionary


def _write_gis(
    results: Sequence[Result], folder: Path, name: str, crs: str | None, start: Start
) -> dict[str, list[list[str]]]:
    if not any(result.layers or result.rasters or result.dataset is not None for result in results):
        return {}
    from geo_biomass.outputs.gis.files import write_gis_files

    return write_gis_files(results, folder, name, crs, start)


def _write_pictures(result: Result, folder: Path, map_context: bool) -> list[Picture]:
    pictures = pictures_of(result, map_context=map_context)
    for picture in pictures:
        folder.mkdir(exist_ok=True)
        (folder / f"{file_stem(picture.name)}.png").write_bytes(picture.png)
        (folder / f"{file_stem(picture.name)}.pdf").write_bytes(picture.pdf)
    return pictures
