"""Maps as checked layers. Each file imports only those listed below it.

- `fields`: the types of layers in a section's settings
- `opening`: the way in; `survey` and `summaries`: how the opened layers fit the boundary
- `footprints`: where a layer lies
- `rasters` and `vectors`: reading and repairing each form
- `datasets`, `datums` and `crs`: which files make up a layer, and where its coordinates are
- `request`: the keys of a layer
"""
