"""What the strata show: `tables` always, and `maps` where they were measured on maps."""
