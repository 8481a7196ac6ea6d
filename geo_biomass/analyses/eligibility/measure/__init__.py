"""From `maps` to the `screen` that judges each piece of ground."""
