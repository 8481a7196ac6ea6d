"""Getting about: friction, least travel time, routes, and the pressure of demand."""
