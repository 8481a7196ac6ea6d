"""Project, then analyses, then outputs."""

from geo_biomass.pipeline.projects import check, run, write
from geo_biomass.pipeline.verification import verify

__all__ = ["check", "run", "verify", "write"]
