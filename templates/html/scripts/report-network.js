// Draws a layout of the picked plan's network.

function networkViews() {
  const views = hasMap ? [{ name: "Map", layout: mapLayout }] : [];
  views.push({ name: "Echelons", layout: (plan) => echelonLayout(plan, true) });
  if ([...new Set(data.sites.map((site) => site.echelon))].some(isCrowded)) {
    views.push({ name: "Every site", layout: (plan) => echelonLayout(plan, false) });
  }
  return views;
}

function siteShape(role, closed, radius) {
  const kind = { class: `site ${closed ? "closed" : role}` };
  if (role === "customer") return svg("circle", { ...kind, r: radius });
  if (role === "supplier") return svg("path", { ...kind, d: `M0 ${-1.2 * radius}l${1.2 * radius} ${2.1 * radius}h${-2.4 * radius}Z` });
  return svg("rect", { ...kind, x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: 2 });
}

function siteDescription(node) {
  const name = node.members?.length > 1 ? shortened(node.members.join(", "), 400) : node.name;
  if (node.closed) return `${name}: not open`;
  if (node.role === "customer") return `${name}: ${quantity(node.inflow)} delivered`;
  return `${name}: ${quantity(node.outflow)} shipped`;
}

// Forward links in echelons are S-curves. The rest bow to one side, so that the two ways of a cycle stay apart.
function linkCurve({ from, to }, onMap) {
  const [across, down] = [to.x - from.x, to.y - from.y];
  const [middleX, middleY] = [from.x + across / 2, from.y + down / 2];
  if (!onMap && across > 0) return { d: `M${from.x} ${from.y}C${middleX} ${from.y} ${middleX} ${to.y} ${to.x} ${to.y}` };
  const bow = onMap ? 0.1 : Math.min(0.6, 110 / (Math.hypot(across, down) || 1));
  const d = `M${from.x} ${from.y}Q${middleX + bow * down} ${middleY - bow * across} ${to.x} ${to.y}`;
  const angle = (Math.atan2(down, across) * 180) / Math.PI;
  const arrow = `translate(${middleX + (bow * down) / 2} ${middleY - (bow * across) / 2}) rotate(${angle})`;
  return { d, arrow: from.role === "facility" && to.role === "facility" ? arrow : null };
}

// Names sites in order of importance, wherever the name covers no other name and no facility that is built.
function siteLabels(nodes, onMap, right) {
  const importance = (node) => (node.closed ? 0 : { facility: 3, supplier: 2, customer: 1 }[node.role]);
  const box = ({ x, y, radius }) => ({ left: x - radius, right: x + radius, y });
  const taken = nodes.filter((node) => importance(node) >= 2).map(box);
  const named = nodes.filter((node) => !onMap || nodes.length <= 80 || importance(node) >= 2);
  return named.sort((a, b) => importance(b) - importance(a)).flatMap((node) => {
    const text = shortened(node.name, 20);
    const [width, gap] = [7 * text.length, node.radius + 5];
    const sides = [node.x + gap, node.x - gap - width];
    if (onMap ? !node.place : node.role === "supplier") sides.reverse();
    const isClear = (left) =>
      left >= 0 && left + width <= right &&
      !taken.some((other) => other.left < left + width && left < other.right && Math.abs(other.y - node.y) < 12);
    const left = sides.find(isClear);
    if (left === undefined) return [];
    taken.push({ left, right: left + width, y: node.y });
    const place = left > node.x ? { x: left } : { x: left + width, "text-anchor": "end" };
    const label = svg("text", { class: node.closed ? "name quiet" : "name", y: node.y + 4, ...place }, text);
    if (onMap || node.role !== "facility") return [label];
    // A facility's name lies on its outgoing lines.
    return [svg("rect", { class: "plate", x: left - 3, y: node.y - 7.5, width: width + 7, height: 15, rx: 4 }), label];
  });
}

function network({ nodes, links, headings, width = NETWORK_WIDTH, height, land, projection, largest }) {
  // The inner picture cuts off what a map has out of sight.
  const chart = svg("g", { class: "scene" });
  const hasOutlines = projection && typeof outlines === "function";
  if (hasOutlines) chart.append(outlines(projection, land));
  else if (land) chart.append(svg("rect", { class: "land", ...land }));
  for (const { x, y, text } of headings) chart.append(svg("text", { class: "echelon", x, y, "text-anchor": "middle" }, text));
  const isInSight = ({ x, y }) => x >= 0 && x <= width && y >= 0 && y <= height;
  const shrinking = Math.sqrt(width / NETWORK_WIDTH);

  const largestFlow = largest ?? most(links.map((link) => link.flow));
  const widest = shrinking * (links.length > 400 ? 4 : links.length > 60 || land ? 9 : 16);
  for (const link of links.sort((a, b) => b.flow - a.flow)) {
    const { d, arrow } = linkCurve(link, land);
    const kind = link.from.role === "supplier" ? "flow inbound" : "flow";
    const thickness = Math.max(0.9, (widest * link.flow) / largestFlow);
    const description = `${link.from.name} → ${link.to.name}: ${quantity(link.flow)}`;
    link.path = svg("path", { class: kind, d, "stroke-width": thickness }, tooltip(description));
    chart.append(link.path);
    if (arrow && link.flow > 0.05 * largestFlow) chart.append(svg("path", { class: "arrow", d: "M4 0l-7 3.5v-7Z", transform: arrow }));
  }

  const highlight = (node) => {
    for (const link of links) {
      const touches = link.from === node || link.to === node;
      link.path.classList.toggle("lit", touches);
      link.path.classList.toggle("dimmed", Boolean(node) && !touches);
    }
  };
  const volume = (node) => Math.max(node.inflow, node.outflow);
  const largestVolume = most(nodes.map(volume)) || 1;
  const layer = (node) => (node.closed ? 0 : node.role === "customer" ? 1 : 2);
  for (const node of [...nodes].sort((a, b) => layer(a) - layer(b))) {
    const growth = (land ? 6 : 9) * Math.sqrt(volume(node) / largestVolume);
    node.radius = Math.min(shrinking * ((node.role === "customer" ? 2.5 : 4) + growth), 0.45 * (node.room ?? Infinity));
    if (!isInSight(node)) continue;
    const shape = siteShape(node.role, node.closed, node.radius);
    const site = svg("g", { class: "node", transform: `translate(${node.x} ${node.y})` }, tooltip(siteDescription(node)), shape);
    site.addEventListener("mouseenter", () => highlight(node));
    site.addEventListener("mouseleave", () => highlight(null));
    chart.append(site);
  }
  for (const label of siteLabels(nodes.filter(isInSight), land, width)) chart.append(label);

  const keys = [
    [siteShape("supplier", false, 6), "Supplier"],
    [siteShape("facility", false, 6), "Facility"],
    [siteShape("facility", true, 5), "Not open"],
    [siteShape("customer", false, 6), "Customer"],
  ];
  if (links.length) {
    keys.push([svg("path", { class: "flow", d: "M-12 0H8", "stroke-width": widest }), `A flow of ${quantity(largestFlow)}`]);
  }
  const [frame, key] = [svg("svg", { width, height }, chart), legend(12, height + 24, keys, width)];
  if (hasOutlines) frame.append(svg("text", { class: "credit", x: width - 6, y: height - 6 }, "Made with Natural Earth"));
  const viewBox = `0 0 ${width} ${height + 36 + Number(key.dataset.extraHeight ?? 0)}`;
  return svg("svg", { viewBox, class: projection ? "map" : "", role: "img", "aria-label": "Network of flows" }, frame, key);
}
