"""TOOL16's conditions on the strata: on the `land` that they cover, and on their soil `carbon`."""
