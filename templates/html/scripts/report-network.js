// Draws a layout of the picked plan's network.

import { data, legend, most, quantity, shortened, svg, tooltip } from "./report-drawing.js";
import { echelonLayout, hasMap, isCrowded, mapLayout, NETWORK_WIDTH } from "./report-layout.js";
import { outlines } from "./report-map.js";
import { territories } from "./report-territories.js";

// The views that suit this case, each with the function that lays a plan out. The first is shown at the start.
export function networkViews() {
  const views = [];
  if (hasMap) views.push({ name: "Map", layout: mapLayout });
  views.push({ name: "Echelons", layout: (plan) => echelonLayout(plan, true) });
  const echelons = [...new Set(data.sites.map((site) => site.echelon))];
  if (echelons.some(isCrowded)) views.push({ name: "Every site", layout: (plan) => echelonLayout(plan, false) });
  return views;
}

// ---- Links

// Forward links in echelons are S-curves. The rest bow to one side, so that the two ways of a cycle stay apart.
// `d` is the path, and `arrow` places an arrowhead halfway along a bowed link between two facilities.
function linkCurve({ from, to }, onMap) {
  const across = to.x - from.x;
  const down = to.y - from.y;
  const middleX = from.x + across / 2;
  const middleY = from.y + down / 2;
  if (!onMap && across > 0) {
    return { d: `M${from.x} ${from.y}C${middleX} ${from.y} ${middleX} ${to.y} ${to.x} ${to.y}` };
  }

  const bow = onMap ? 0.1 : Math.min(0.6, 110 / (Math.hypot(across, down) || 1));
  const d = `M${from.x} ${from.y}Q${middleX + bow * down} ${middleY - bow * across} ${to.x} ${to.y}`;
  if (from.role !== "facility" || to.role !== "facility") return { d, arrow: null };
  const angle = (Math.atan2(down, across) * 180) / Math.PI;
  return { d, arrow: `translate(${middleX + (bow * down) / 2} ${middleY - (bow * across) / 2}) rotate(${angle})` };
}

// The width of the largest flow's line in a picture of full width. Crowded pictures get thinner lines.
function widestLinkWidth(linkCount, onMap) {
  if (linkCount > 400) return 4;
  if (linkCount > 60 || onMap) return 9;
  return 16;
}

// Thin lines are drawn over thick ones. Each link keeps its element as `path`, so that it can be highlighted.
function drawNetworkLinks(scene, links, { onMap, largestFlow, widest }) {
  links.sort((a, b) => b.flow - a.flow);
  for (const link of links) {
    const { d, arrow } = linkCurve(link, onMap);
    const kind = link.from.role === "supplier" ? "flow inbound" : "flow";
    const thickness = Math.max(0.9, (widest * link.flow) / largestFlow);
    const description = `${link.from.name} → ${link.to.name}: ${quantity(link.flow)}`;
    link.path = svg("path", { class: kind, d, "stroke-width": thickness }, tooltip(description));
    if (link.to.role === "customer" && link.from.colour) link.path.style.stroke = link.from.colour;
    scene.append(link.path);
    if (arrow && link.flow > 0.05 * largestFlow) {
      scene.append(svg("path", { class: "arrow", d: "M4 0l-7 3.5v-7Z", transform: arrow }));
    }
  }
}

// Lights up one node's links and dims the others. With null, all links look as usual.
function highlightLinksOf(node, links) {
  for (const link of links) {
    const touches = link.from === node || link.to === node;
    link.path.classList.toggle("lit", touches);
    link.path.classList.toggle("dimmed", node !== null && !touches);
  }
}

// ---- Sites

// A customer is a circle, a supplier a triangle and a facility a square.
function siteShape(role, closed, radius) {
  const kind = `site ${closed ? "closed" : role}`;
  if (role === "customer") return svg("circle", { class: kind, r: radius });
  if (role === "supplier") {
    return svg("path", { class: kind, d: `M0 ${-1.2 * radius}l${1.2 * radius} ${2.1 * radius}h${-2.4 * radius}Z` });
  }
  return svg("rect", { class: kind, x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: 2 });
}

function siteDescription(node) {
  const name = node.members?.length > 1 ? shortened(node.members.join(", "), 400) : node.name;
  if (node.closed) return `${name}: not open`;
  if (node.role === "customer") return `${name}: ${quantity(node.inflow)} delivered`;
  return `${name}: ${quantity(node.outflow)} shipped`;
}

// Gives each node a radius that grows with the goods that it handles, as far as it has room.
function setSiteRadii(nodes, { onMap, sizeFactor }) {
  const volume = (node) => Math.max(node.inflow, node.outflow);
  const largestVolume = most(nodes.map(volume)) || 1;
  for (const node of nodes) {
    const leastRadius = node.role === "customer" ? 2.5 : 4;
    const growth = (onMap ? 6 : 9) * Math.sqrt(volume(node) / largestVolume);
    node.radius = Math.min(sizeFactor * (leastRadius + growth), 0.45 * (node.room ?? Infinity));
  }
}

// Closed facilities lie at the bottom, then customers, and then the sites that ship.
function drawNetworkSites(scene, nodes, links) {
  const layer = (node) => {
    if (node.closed) return 0;
    return node.role === "customer" ? 1 : 2;
  };
  const bottomFirst = [...nodes].sort((a, b) => layer(a) - layer(b));
  for (const node of bottomFirst) {
    const shape = siteShape(node.role, node.closed, node.radius);
    if (node.role === "customer" && node.colour) shape.style.fill = node.colour;
    const transform = `translate(${node.x} ${node.y})`;
    const site = svg("g", { class: "node", transform }, tooltip(siteDescription(node)), shape);
    site.addEventListener("mouseenter", () => highlightLinksOf(node, links));
    site.addEventListener("mouseleave", () => highlightLinksOf(null, links));
    scene.append(site);
  }
}

// Names sites in order of importance, wherever the name covers no other name, no supplier and no open facility.
function siteLabels(nodes, onMap, pictureWidth) {
  const importance = (node) => (node.closed ? 0 : { facility: 3, supplier: 2, customer: 1 }[node.role]);
  const major = nodes.filter((node) => importance(node) >= 2);
  const taken = major.map(({ x, y, radius }) => ({ left: x - radius, right: x + radius, y }));
  const isClear = ({ left, right, y }) => {
    const covers = (other) => other.left < right && left < other.right && Math.abs(other.y - y) < 12;
    return left >= 0 && right <= pictureWidth && !taken.some(covers);
  };

  const named = onMap && nodes.length > 80 ? major : [...nodes];
  named.sort((a, b) => importance(b) - importance(a));
  const labels = [];
  for (const node of named) {
    const text = shortened(node.name, 20);
    const width = 7 * text.length;
    const gap = node.radius + 5;
    const boxFrom = (left) => ({ left, right: left + width, y: node.y });
    const onRight = boxFrom(node.x + gap);
    const onLeft = boxFrom(node.x - gap - width);
    const prefersLeft = onMap ? !node.place : node.role === "supplier";
    const box = (prefersLeft ? [onLeft, onRight] : [onRight, onLeft]).find(isClear);
    if (!box) continue;
    taken.push(box);

    // In echelons a facility's name lies on its outgoing lines, so it gets a plate beneath it.
    if (!onMap && node.role === "facility") {
      labels.push(
        svg("rect", { class: "plate", x: box.left - 3, y: node.y - 7.5, width: width + 7, height: 15, rx: 4 }),
      );
    }
    const place = box === onRight ? { x: box.left } : { x: box.right, "text-anchor": "end" };
    labels.push(svg("text", { class: node.closed ? "name quiet" : "name", y: node.y + 4, ...place }, text));
  }
  return labels;
}

// ---- The whole picture

function networkLegendKeys(links, { largestFlow, widest }) {
  const keys = [
    [siteShape("supplier", false, 6), "Supplier"],
    [siteShape("facility", false, 6), "Facility"],
    [siteShape("facility", true, 5), "Not open"],
    [siteShape("customer", false, 6), "Customer"],
  ];
  if (links.length > 0) {
    const line = svg("path", { class: "flow", d: "M-12 0H8", "stroke-width": widest });
    keys.push([line, `A flow of ${quantity(largestFlow)}`]);
  }
  return keys;
}

// Draws a layout. `largest` is the flow that gets the widest line, where two pictures must share one scale.
export function network({ nodes, links, headings, width = NETWORK_WIDTH, height, land, projection, largest }) {
  const onMap = Boolean(land);
  const sizeFactor = Math.sqrt(width / NETWORK_WIDTH);
  const style = {
    onMap,
    sizeFactor,
    largestFlow: largest ?? most(links.map((link) => link.flow)),
    widest: sizeFactor * widestLinkWidth(links.length, onMap),
  };

  const scene = svg("g", { class: "scene" });
  // A user's page may leave report-map.js out.
  const hasOutlines = projection && typeof outlines === "function";
  if (hasOutlines) {
    scene.append(outlines(projection, land));
  } else if (onMap) {
    scene.append(svg("rect", { class: "land", ...land }));
  }
  for (const { x, y, text } of headings) {
    scene.append(svg("text", { class: "echelon", x, y, "text-anchor": "middle" }, text));
  }
  // A user's page may leave report-territories.js out too.
  if (onMap && data.hasTerritories && typeof territories === "function") scene.append(territories(links));
  drawNetworkLinks(scene, links, style);
  setSiteRadii(nodes, style);
  const inSight = nodes.filter(({ x, y }) => x >= 0 && x <= width && y >= 0 && y <= height);
  drawNetworkSites(scene, inSight, links);
  for (const label of siteLabels(inSight, onMap, width)) {
    scene.append(label);
  }

  // This inner picture cuts off what a map has out of sight.
  const frame = svg("svg", { width, height }, scene);
  if (hasOutlines && !data.isPlane) {
    frame.append(svg("text", { class: "credit", x: width - 6, y: height - 6 }, "Made with Natural Earth"));
  }
  const keys = legend(12, height + 24, networkLegendKeys(links, style), width);
  const viewBox = `0 0 ${width} ${height + 36 + Number(keys.dataset.extraHeight ?? 0)}`;
  const attributes = { viewBox, class: projection ? "map" : "", role: "img", "aria-label": "Network of flows" };
  return svg("svg", attributes, frame, keys);
}
