// Shades on the map the customers that each site is the main source of.

import { quantity, svg, tooltip } from "./report-drawing.js";

// These are Okabe and Ito's, which the colour-blind can tell apart.
const TERRITORY_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b7785"];

// For each site, the links on which it brings a customer more than any other site does.
function mainLinksBySource(links) {
  const mainLinkTo = new Map();
  for (const link of links) {
    const isLargest = link.flow > (mainLinkTo.get(link.to)?.flow ?? 0);
    if (link.to.role === "customer" && link.to.place && isLargest) mainLinkTo.set(link.to, link);
  }

  const linksOf = new Map();
  for (const link of mainLinkTo.values()) {
    if (!linksOf.has(link.from)) linksOf.set(link.from, []);
    linksOf.get(link.from).push(link);
  }
  return linksOf;
}

// Each site takes the colour whose nearest holder is furthest away, so that neighbours differ.
function colourSources(sources) {
  const holders = TERRITORY_COLOURS.map(() => []);
  for (const source of [...sources].sort((a, b) => a.x - b.x)) {
    const distanceTo = (other) => Math.hypot(other.x - source.x, other.y - source.y);
    const clearances = holders.map((others) => Math.min(...others.map(distanceTo)));
    const best = clearances.indexOf(Math.max(...clearances));
    holders[best].push(source);
    source.colour = TERRITORY_COLOURS[best];
  }
}

// The corners of the smallest convex shape around some points, by Andrew's monotone chain.
function convexHull(points) {
  const turn = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const chain = (ordered) => {
    const corners = [];
    for (const point of ordered) {
      while (corners.length > 1 && turn(corners.at(-2), corners.at(-1), point) <= 0) corners.pop();
      corners.push(point);
    }
    return corners;
  };
  const fromWest = [...points].sort((a, b) => a.x - b.x || a.y - b.y);
  return [...chain(fromWest), ...chain(fromWest.reverse())];
}

// Draws a shape for each territory, and gives its site and its customers a `colour`.
export function territories(links) {
  const linksOf = mainLinksBySource(links);
  colourSources(linksOf.keys());

  const shapes = svg("g", { class: "territories" });
  for (const [source, own] of linksOf) {
    const customers = own.map((link) => link.to);
    for (const customer of customers) customer.colour = source.colour;

    const corners = convexHull(source.place ? [source, ...customers] : customers);
    const d = `M${corners.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}Z`;
    const delivered = quantity(own.reduce((sum, link) => sum + link.flow, 0));
    const count = own.length === 1 ? "1 customer" : `${own.length} customers`;
    const description = tooltip(`${source.name}'s territory: ${count}, ${delivered} delivered`);
    shapes.append(svg("path", { class: "territory", d, fill: source.colour, stroke: source.colour }, description));
  }
  return shapes;
}
