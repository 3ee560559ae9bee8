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
// A line for each outline. It holds the steps east and north in turn, in hundredths of a degree. A step n is 2n, or -2n - 1 if
// it is negative, and is written in five bits a letter from the lowest, with 32 added to all but the last.
const OUTLINES = `"""


def decoded(arc: list[list[int]], transform: dict[str, list[float]]) -> list[Point]:
    (x_scale, y_scale), (west, south) = transform["scale"], transform["translate"]
    points, x, y = [], 0, 0
    for east, north in arc:
        x, y = x + east, y + north
        points.append((west + x * x_scale, south + y * y_scale))
    return points


def distance(point: Point, start: Point, end: Point) -> float:
    length = math.dist(start, end)
    if length == 0:
        return math.dist(point, start)
    return abs((end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])) / length


def thinned(points: list[Point]) -> list[Point]:
    """By the method of Douglas and Peucker."""
    if len(points) < 3:
        return points
    farthest = max(range(1, len(points) - 1), key=lambda at: distance(points[at], points[0], points[-1]))
    if distance(points[farthest], points[0], points[-1]) <= TOLERANCE:
        return [points[0], points[-1]]
    return thinned(points[: farthest + 1])[:-1] + thinned(points[farthest:])


def unwrapped(points: list[Point]) -> list[Point]:
    """Without a jump at the date line, so that some longitudes are beyond 180."""
    line = points[:1]
    for x, y in points[1:]:
        line.append((x + 360 * round((line[-1][0] - x) / 360), y))
    return line


def outlines(topology: dict[str, Any]) -> Iterator[list[Point]]:
    arcs = [thinned(unwrapped(decoded(arc, topology["transform"]))) for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            # A hole is another country, which has its own outline. But the outer ring of Antarctica is the pole.
            rings = [[it for at in ring for it in (arcs[at] if at >= 0 else arcs[~at][::-1])] for ring in polygon]
            ring = unwrapped(max(rings, key=len))
            if abs(ring[-1][0] - ring[0][0]) > 180:
                ring += [(ring[-1][0], -90), (ring[0][0], -90)]
            if len(set(ring)) > 2:
                yield ring


def encoded(ring: list[Point]) -> str:
    letters, last = [], (0, 0)
    for point in ((round(x / GRID), round(y / GRID)) for x, y in ring):
        for step in (point[0] - last[0], point[1] - last[1]) if point != last else ():
            number = 2 * step if step >= 0 else -2 * step - 1
            while number >= 32:
                letters.append(DIGITS[32 + number % 32])
                number //= 32
            letters.append(DIGITS[number])
        last = point
    return "".join(letters)


if __name__ == "__main__":
    print(HEAD + "\n".join(map(encoded, outlines(json.loads(Path(sys.argv[1]).read_text())))) + "`;")
