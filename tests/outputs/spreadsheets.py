"""Having LibreOffice calculate a workbook from its formulas alone."""

import subprocess

import openpyxl


def rows_of(book, sheet):
    header, *rows = book[sheet].iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def converted(soffice, paths, folder, kind="xlsx"):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", kind, "--outdir", folder / "converted", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / "converted" / f"{path.stem}.{kind}" for path in paths]


def recalculated(soffice, workbook, folder, *edits):
    """The workbook after each edit, a function from a row of Inputs to its value.

    openpyxl saves no cached values, so whatever comes back was calculated.
    """
    drafts = [folder / f"draft{number}.xlsx" for number in range(len(edits))]
    for draft, edit in zip(drafts, edits, strict=True):
        book = openpyxl.load_workbook(workbook)
        for number, row in enumerate(rows_of(book, "Inputs"), 2):
            book["Inputs"][f"E{number}"] = edit(row)
        book.save(draft)
    return [openpyxl.load_workbook(path, data_only=True) for path in converted(soffice, drafts, folder)]


def unchanged(row):
    return row["value"]
