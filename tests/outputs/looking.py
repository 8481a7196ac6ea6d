"""Reading what a drawn figure shows."""

import io

from matplotlib.text import Text
from PIL import Image

from geo_biomass.core.exhibits import Map
from tests.outputs.synthetic import result_of


def mapped(fill, *outlines, **options):
    return result_of(maps=(Map("m", "Title", fill, outlines, **options),))


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def colours_at(figure, *places):
    image = Image.open(io.BytesIO(figure.png()))
    pixels = figure.axes[0].transData.transform(places)
    return ["#" + bytes(image.getpixel((int(x), image.height - int(y)))).hex() for x, y in pixels]
