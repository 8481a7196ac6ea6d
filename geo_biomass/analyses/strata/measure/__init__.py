"""The land of the strata. `land` reads it from a table and loads no GIS library; `maps` measures it."""
