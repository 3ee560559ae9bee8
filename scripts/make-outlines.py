"""Makes templates/html/scripts/report-outlines.js, the countries that the report draws under its map.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python3 scripts/make-outlines.py package/countries-50m.json > templates/html/scripts/report-outlines.js

That package holds Natural Earth's 1:50m countries, which are in the public domain, as TopoJSON. Each border is
thinned once for both of its sides, so neighbours still meet.
"""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Point = tuple[float, float]

# In degrees: about 3 km and 1 km, which is as much as the source knows.
TOLERANCE = 0.03
GRID = 0.01
DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
HEAD = """\
// Coastlines and borders, thinned from Natural Earth's 1:50m countries (public domain) by scripts/make-outlines.py.
// Each line is one outline, and holds its steps east and north in turn, in hundredths of a degree. A step n is stored
// as 2n, or as -2n - 1 if it is negative. That number is written five bits a letter, from the lowest, with 32 added
// to every letter but the last.
export const OUTLINES = `"""


def decoded(arc: list[list[int]], transform: dict[str, list[float]]) -> list[Point]:
    """The longitudes and latitudes of an arc, which TopoJSON stores as steps on a grid."""
    x_scale, y_scale = transform["scale"]
    west, south = transform["translate"]
    points = []
    x = y = 0
    for east, north in arc:
        x += east
        y += north
        points.append((west + x * x_scale, south + y * y_scale))
    return points


def distance(point: Point, start: Point, end: Point) -> float:
    """How far a point lies from the line through two others."""
    length = math.dist(start, end)
    if length == 0:
        return math.dist(point, start)
    return abs((end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])) / length


def thinned(points: list[Point]) -> list[Point]:
    """The points that keep a line within TOLERANCE, by the method of Douglas and Peucker."""
    if len(points) < 3:
        return points
    farthest = max(range(1, len(points) - 1), key=lambda index: distance(points[index], points[0], points[-1]))
    if distance(points[farthest], points[0], points[-1]) <= TOLERANCE:
        return [points[0], points[-1]]
    return thinned(points[: farthest + 1])[:-1] + thinned(points[farthest:])


def unwrapped(points: list[Point]) -> list[Point]:
    """The line without a jump at the date line, so some of its longitudes may be beyond 180."""
    line = points[:1]
    for x, y in points[1:]:
        line.append((x + 360 * round((line[-1][0] - x) / 360), y))
    return line


def joined(arc_numbers: list[int], arcs: list[list[Point]]) -> list[Point]:
    """A ring's points. In TopoJSON, a negative number n stands for the arc ~n backwards."""
    ring = []
    for number in arc_numbers:
        ring += arcs[number] if number >= 0 else arcs[~number][::-1]
    return ring


def outlines(topology: dict[str, Any]) -> Iterator[list[Point]]:
    arcs = [thinned(unwrapped(decoded(arc, topology["transform"]))) for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for polygon in polygons:
            # One ring will do, as a hole is another country with its own outline. It is the longest and not the
            # outer one, because the outer ring of Antarctica is the pole.
            rings = [joined(arc_numbers, arcs) for arc_numbers in polygon]
            ring = unwrapped(max(rings, key=len))
            first_longitude, _ = ring[0]
            last_longitude, _ = ring[-1]
            if abs(last_longitude - first_longitude) > 180:
                # A ring around the globe is closed through the South Pole.
                ring += [(last_longitude, -90), (first_longitude, -90)]
            if len(set(ring)) > 2:
                yield ring


def encoded_step(step: int) -> str:
    number = 2 * step if step >= 0 else -2 * step - 1
    letters = ""
    while number >= 32:
        letters += DIGITS[32 + number % 32]
        number //= 32
    return letters + DIGITS[number]


def encoded(ring: list[Point]) -> str:
    """A ring as one line of text, in the form that HEAD describes."""
    line = ""
    last_x = last_y = 0
    for longitude, latitude in ring:
        x = round(longitude / GRID)
        y = round(latitude / GRID)
        if (x, y) != (last_x, last_y):
            line += encoded_step(x - last_x) + encoded_step(y - last_y)
        last_x, last_y = x, y
    return line


def main() -> None:
    topology = json.loads(Path(sys.argv[1]).read_text())
    lines = [encoded(ring) for ring in outlines(topology)]
    print(HEAD + "\n".join(lines) + "`;")


if __name__ == "__main__":
    main()
