"""Results in; GIS files, tables, maps, workbook, report and document out."""
