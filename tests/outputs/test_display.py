import re
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Chart
from geo_biomass.outputs.display import explore, plot
from geo_biomass.outputs.pictures.lettering import Lettering
from tests.outputs.looking import texts_of
from tests.outputs.synthetic import HOSTILE, NAMES, THAI, result_of, showcase


def test_a_dollar_is_not_mathematics_whatever_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        figure = plot(showcase(), "harvest")
        assert figure.png() == plot(showcase(), "harvest").png()
    assert figure.png() == plot(showcase(), "harvest").png()
    assert NAMES[2] in texts_of(figure)


def test_thai_gets_a_font_that_has_it():
    lettering = Lettering([THAI])
    if lettering.lacks_glyphs:
        pytest.skip("needs a font with Thai, and none is installed")
    font = matplotlib.font_manager.get_font(matplotlib.font_manager.findfont(lettering.families[-1]))
    assert set(map(ord, THAI)) <= set(font.get_charmap())


def test_gains_stack_upwards_and_losses_downwards():
    frame = pd.DataFrame({"a": [2.0], "b": [-1.0], "c": [3.0]}, index=[2027])
    figure = plot(result_of(charts=(Chart("c", "C", "stacked_bars", frame, "Year", "t"),)))
    spans = [sorted(set(bars.get_paths()[0].vertices[:, 1])) for bars in figure.axes[0].collections]
    assert spans == [[0, 2], [-1, 0], [2, 5]]


def test_a_chart_prints_words_fractions_to_two_decimals_and_the_flags():
    frame = pd.DataFrame({"fNRB": [0.28979, 0.5]}, index=["north_1", "all"])
    bars = Chart("bars", "C", "grouped_bars", frame, "Region", "fNRB", reference=("Default", 0.4))
    ends = pd.DataFrame({"low": [0.1], "high": [0.2]}, index=["mai_t_per_ha (forest)"])
    charts = (bars, Chart("ranges", "C", "ranges", ends, "Input", "fNRB"))
    result = result_of(charts=charts, flags=("Not approved.",), caveat="Not approved. A long story.")
    texts = texts_of(plot(result))
    assert {"north_1", "All together", "0.29", "0.50", "Default: 0.40", "Not approved."} <= set(texts)
    assert not any("story" in text for text in texts)
    assert "Mean annual increment (forest)" in texts_of(plot(result, "ranges"))


def test_the_values_beside_bars_share_their_decimals():
    frame = pd.DataFrame({"dSOC": [1040.2, -4.708, -0.2, np.nan]}, index=list("abcd"))
    figure = plot(result_of(charts=(Chart("c", "C", "grouped_bars", frame, "Stratum", "tC"),)))
    assert [text.get_text() for text in figure.axes[0].texts] == ["1,040", "-5", "0", ""]


def test_a_notebook_shows_tables_with_units_and_users_text_as_text():
    html = showcase()._repr_html_()
    assert "H (t)" in html and THAI in html and "&lt;script&gt;" in html and "<script>" not in html


def test_plot_names_what_it_can_show():
    with pytest.raises(InputError, match="Did you mean 'harvest'"):
        plot(showcase(), "harvets")
    with pytest.raises(InputError, match="pick a section"):
        plot({"demo": showcase()})


@pytest.mark.parametrize("name", [None, "cover"])
def test_users_text_is_inert_in_a_web_map(name):
    pytest.importorskip("folium")
    result = showcase()
    result = replace(
        result, maps=(replace(result.maps[0], outlines=(replace(result.layers[0], title=NAMES[5]),)),)
    )
    page = explore(result, name).get_root().render()
    assert "#60;script" in page
    assert not re.search(
        "|".join(map(re.escape, [HOSTILE, "u003cscript", "${x}", "u003cimg", "<img src=x"])), page
    )
