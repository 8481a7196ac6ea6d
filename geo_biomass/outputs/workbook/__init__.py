"""`workbook.xlsx`: inputs with their sources, and every derived figure as a live formula."""
