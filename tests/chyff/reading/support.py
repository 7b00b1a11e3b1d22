"""Short ways to read a point."""

from chyff.reading.keywords import PointOptions
from chyff.reading.points import announced, read_written


def parse_point(text, **options):
    return announced(read_written(text, PointOptions(**options)))
