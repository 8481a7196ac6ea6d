"""`pdd.docx`: the tables and maps of a project design document or a DNA's submission, ready to paste."""
