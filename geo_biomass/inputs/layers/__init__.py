"""Maps as checked layers. `opening` is the way in, and `fields` has their types for settings."""
