"""Fuzzes the parsers that this project wrote: `python -m tests.fuzz --seconds 120 [--seed N] [TARGET ...]`.

Each target alters a good input at random. It must be read, or refused with an `InputError`, within a few seconds.
Whatever else happens is printed with its input, to be mended and kept in tests/inputs/test_fuzzed.py.
"""

import argparse
import gzip
import io
import itertools
import random
import signal
import struct
import sys
import tarfile
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import unpacked
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.layers.rasters.bands import label_of
from geo_biomass.inputs.layers.vectors.notations import angle, kml_points, notation_of, shape_in
from geo_biomass.inputs.layers.vectors.pop_ups import fields_in
from geo_biomass.inputs.legends import read_legend
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.files import read_table_file

MOST_CPU_S = 3
TOKENS = [
    *"nan inf -inf 1e999 1e308 -0 360 180 -90 % ° ๓ ² ½ \u2212 \ufeff Total &#0; ]]>".encode().split(),
    *(bytes([byte]) for byte in b" \n\t\0\xff,;.-+eE\"'<>&/:=()[]{}09NSW"),
    b"9" * 400,
]
RING = "<LinearRing><coordinates>30,0,5 31,0,5 31,1,5 30,0,5</coordinates></LinearRing>"
KML = f"""<kml><Document><Schema><SimpleField name="n" type="int"/></Schema><Folder><name>f</name><Placemark id="a">
<name>p</name><description><![CDATA[<tr><td>use</td><td>crop</td></tr>]]></description><ExtendedData><SchemaData>
<SimpleData name="n">1</SimpleData></SchemaData></ExtendedData><MultiGeometry><Point><coordinates>30,0</coordinates>
</Point><Polygon><outerBoundaryIs>{RING}</outerBoundaryIs><innerBoundaryIs>{RING.replace("31", "30.5")}
</innerBoundaryIs></Polygon><gx:Track><gx:coord>30 0 1</gx:coord><gx:coord>30 1 1</gx:coord></gx:Track>
</MultiGeometry></Placemark></Folder></Document></kml>"""
SHAPES = [
    "0.5 30.0 0 0;0.5 30.1 0 0;0.6 30.1 0 0;0.5 30.0 0 0",
    "0.5 30.0;0.5 30.1;0.6 30.1;0.501 30.0",
    "SRID=4326;POLYGON ((30 0, 31 0, 31 1, 30 0))",
    '{"type": "Polygon", "coordinates": [[[30, 0], [31, 0], [31, 1], [30, 0]]]}',
]
DBASE = (
    struct.pack("<4BIHH20x", 3, 124, 1, 1, 1, 97, 9)
    + struct.pack("11sc4xB15x11sc4xB15x", b"Value", b"N", 2, b"Class", b"C", 6)
    + b"\r  1forest"
)


def archives():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a/doc.kml"), "<kml/>")
        archive.writestr(zipfile.ZipInfo("b.gz"), gzip.compress(b"text", mtime=0), zipfile.ZIP_DEFLATED)
    with tarfile.open(fileobj=tarred, mode="w") as archive:
        member = tarfile.TarInfo("a/b.zip")
        member.size = len(zipped.getvalue())
        archive.addfile(member, io.BytesIO(zipped.getvalue()))
    return [zipped.getvalue(), tarred.getvalue()[:2048], gzip.compress(tarred.getvalue(), mtime=0)]


def from_text(parse):
    return lambda content, _: parse(content.decode(errors="replace"))


def from_file(ending, read):
    def run(content, folder):
        (path := Path(tempfile.mkdtemp(dir=folder), f"a{ending}")).write_bytes(content)
        return read(path)

    return run


def as_layer(path):
    """As two kinds, since they take different routes."""
    for kind in ("zones", "features"):
        with suppress(InputError):
            open_layer(path, kind, Reading(), "")


TARGETS = {
    "numbers": (from_text(parse_number), ["1,234.5", "-1 234,5e3", "27%", "1'000"]),
    "angles": (from_text(angle), ["S1 30.750", "36°07'30\"E", "1d30m45sS", "-1,5"]),
    "kml_points": (from_text(kml_points), ["30,0,5 31, 0, 5", "30,0,31,0.5"]),
    "shapes": (from_text(lambda text: shape_in(text, notation_of(text) or "WKT")), SHAPES),
    "pop_ups": (from_text(fields_in), ["<table><tr><th>a</th><td>b &amp; c</td></tr></table>d: e<br>"]),
    "dates": (
        from_text(lambda text: label_of(*text.split("|")[:3])),
        ["36|hours since 2000-1-1 12:00|noleap"],
    ),
    "tables": (
        from_file(".csv", lambda path: read_table_file(path, {"year", "mass"}, {}, Reading())),
        [
            'Title\nname;year;mass\n---\n"a";2020;1.234,5\nb;2021;2\nTotal;;1.236,5\nSource: x\n',
            "year,mass\n-,(t)\n1,2\n",
        ],
    ),
    "places": (
        from_file(".csv", as_layer),
        [
            "name,lat,lon,ns\na,1 30S,36.5,S\nb,-2,36,S\n",
            *(f"lat|lon|g\n0.5|30|{shape}\n" for shape in SHAPES),
        ],
    ),
    "kml": (from_file(".kml", as_layer), [KML]),
    "dbase": (from_file(".dbf", lambda path: read_legend(path, Reading())), [DBASE]),
    "archives": (from_file(".zip", unpacked), archives()),
}


def altered(good, chance):
    content = bytearray(good if isinstance(good, bytes) else good.encode())
    for _ in range(chance.choice((1, 1, 2, 3, 6))):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice((0, 1, 1, 2, 4, chance.randrange(60)))
        content[start:end] = chance.choice(
            (
                b"",
                chance.choice(TOKENS),
                chance.choice(TOKENS),
                chance.randbytes(end - start),
                content[start:end] * chance.choice((2, 2, 30, 3000)),
            )
        )
    return bytes(content)


def too_slow(*_):
    raise KeyboardInterrupt("it took too long")  # which no parser catches


def fuzz(name, seconds, seed, folder):
    """The number of inputs tried, and an input for each line of ours at which one broke."""
    run, examples = TARGETS[name]
    chance, end, broken = random.Random(f"{name} {seed}"), time.monotonic() + seconds, {}
    for count in itertools.count():
        if time.monotonic() > end:
            return count, broken
        content = altered(chance.choice(examples), chance)
        signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_S)
        try:
            with suppress(InputError):
                run(content, folder)
        except (Exception, KeyboardInterrupt) as error:
            if not error.args and isinstance(error, KeyboardInterrupt):
                raise
            ours = [
                step for step in traceback.extract_tb(error.__traceback__) if "geo_biomass" in step.filename
            ]
            place = (
                f"{Path(ours[-1].filename).name}:{ours[-1].lineno} {type(error).__name__}"
                if ours
                else "start"
            )
            broken[place] = min(
                broken.get(place, (content, error)), (content, error), key=lambda each: len(each[0])
            )
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=120, help="for all the targets together")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    names, faults = options.targets or list(TARGETS), 0
    signal.signal(signal.SIGVTALRM, too_slow)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            count, broken = fuzz(name, options.seconds / len(names), options.seed, folder)
            print(f"{name}: {count:,} inputs, {len(broken)} fault(s)")
            for place, (content, error) in broken.items():
                print(f"  {place}: {str(error)[:100]}\n    {len(content):,} bytes: {content[:800]!r}")
            faults += len(broken)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
