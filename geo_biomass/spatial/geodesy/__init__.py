"""The WGS84 ellipsoid: true areas and distances, and moving shapes between CRSs."""
