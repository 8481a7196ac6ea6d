"""Inputs on which `tests.fuzz` broke a parser. Those that hung one are long enough to take hours if they did again."""

from geo_biomass.inputs.files.text import decode
from geo_biomass.inputs.layers.vectors.pop_ups import fields_in
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.files import read_table_file
from tests.layer_making import written


def test_a_pop_up_with_a_tag_that_never_ends():
    assert fields_in("a: b<br></t" + "b" * 10**6) == {"a": "b"}


def test_a_long_word_before_the_first_letter_that_is_not_unicode():
    assert decode(b"a" * 200_000 + b" caf\xe9", "a.csv", Reading()).endswith("café")


def test_a_table_with_a_total_under_every_row(tmp_path):
    path = written(tmp_path / "a.csv", "name,mass\n" + "a,2\nTotal,2\n" * 20_000)
    assert len(read_table_file(path, {"mass"}, {}, Reading()).rows) == 20_000
