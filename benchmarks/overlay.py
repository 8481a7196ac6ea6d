"""One land cover in 50 districts: in process, and on one thread and two."""

import geopandas as gpd

import geo_biomass as gb
from benchmarks import peers
from benchmarks.country import Country
from benchmarks.harness import Row, at_most, faster, timed, timed_once
from geo_biomass.core.execution import Execution


def rows(scale):
    country = Country(scale)
    cover, zones, threads = country.cover(), gpd.read_file(country.zones()), Execution().threads
    work = f"Overlay of {country.label} in {len(zones)} zones, warm, in process"
    ours_s, areas = timed(lambda: gb.overlay(zones, cover, id="name"))
    decode_s, _ = timed(lambda: peers.decode(cover, threads))
    exact_s, strategy, theirs = peers.fastest_exactextract(zones, cover)
    _require_same_shares(areas, zones["name"], theirs)
    yield faster(work, ours_s, exact_s, f"exactextract, {strategy}", 25)
    yield faster(
        "The same", ours_s, timed_once(lambda: peers.rasterstats_counts(zones, cover))[0], "rasterstats", 8
    )
    yield at_most("The same", ours_s, decode_s, f"decoding alone, on {threads} threads", 2.5)
    one_s, two_s = (timed(lambda n=n: gb.overlay(zones, cover, id="name", workers=n))[0] for n in (1, 2))
    measured = f"{one_s / two_s:.2f} times ({two_s:.2f} s against {one_s:.2f} s)"
    yield Row("Two threads against one", measured, "1.6 times", one_s / two_s >= 1.6)


def _require_same_shares(areas, names, theirs):
    """A race means nothing unless both did the same work. Shares of a zone hardly feel the Earth's shape."""
    ours = areas.set_index(["zone", "cover"])["area_ha"]
    for name, by_code in zip(names, theirs, strict=True):
        own = ours[name].drop(["no_data", "not_covered"], errors="ignore")
        for code, area in by_code.items():
            if abs(own[str(code)] / own.sum() - area / sum(by_code.values())) > 1e-4:
                raise AssertionError(f"exactextract gives another share of code {code} in {name}")
