"""What `[isometric]` shows: `tables` always, and `maps` where it has layers."""
