"""The CRS in which layers are written."""

from pyproj import CRS
from pyproj.exceptions import CRSError

from geo_biomass.core.errors import InputError


def output_crs(given: str) -> CRS:
    """The CRS that `output.crs` names. Raises `InputError` unless layers can be written in it."""
    remedy = 'Give a code such as "EPSG:32616" or "EPSG:4326", or remove the key.'
    try:
        crs = CRS.from_user_input(given)
    except CRSError:
        raise InputError(f"output.crs {given!r} is not a known coordinate system. {remedy}") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"output.crs {given!r} ({crs.name}) is not a coordinate system for maps. {remedy}")
    return crs.to_2d()
