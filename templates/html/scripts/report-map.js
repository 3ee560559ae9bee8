// The countries under the map, and moving about it: by dragging, pinching, the wheel with Ctrl, buttons and keys.

import { showNetwork } from "./report.js";
import { byId, data, filled, html, least, most, svg } from "./report-drawing.js";
import { camera, NETWORK_WIDTH } from "./report-layout.js";
import { OUTLINES } from "./report-outlines.js";

// The least zoom and the greatest.
const ZOOMS = [0.05, 400];
const ZOOM_STEP = 1.6;
// While a gesture lasts the picture is only shifted, and it is drawn afresh after this many milliseconds of rest.
const REDRAW_AFTER = 120;

// ---- The countries

// Reads one line of OUTLINES, whose file says how it is written.
// `axes` has the longitudes and the latitudes, and `ranges` has the least and the greatest of each.
function decodedOutline(line) {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  const axes = [[], []];
  const position = [0, 0];
  let axis = 0;
  let number = 0;
  let shift = 0;
  for (const letter of line.trim()) {
    const digit = digits.indexOf(letter);
    number += (digit & 31) << shift;
    shift += 5;
    if (digit >= 32) continue;
    position[axis] += number % 2 ? -(number + 1) / 2 : number / 2;
    axes[axis].push(position[axis] / 100);
    axis = 1 - axis;
    number = 0;
    shift = 0;
  }
  return { axes, ranges: axes.map((values) => [least(values), most(values)]) };
}

const countries = OUTLINES.split("\n").map(decodedOutline);

// The path of one country, pressed into the bounds. A point within a pixel of the one before it is left out.
function outlinePath(country, { x, y, xScale, yScale }, { left, right, top, bottom }) {
  const [longitudes, latitudes] = country.axes;
  let path = "";
  let last = null;
  for (let index = 0; index < longitudes.length; index++) {
    const point = {
      x: Math.min(right, Math.max(left, x + xScale * longitudes[index])),
      y: Math.min(bottom, Math.max(top, y - yScale * latitudes[index])),
    };
    if (last && Math.abs(point.x - last.x) + Math.abs(point.y - last.y) < 1) continue;
    path += `${last ? "L" : "M"}${point.x.toFixed(1)} ${point.y.toFixed(1)}`;
    last = point;
  }
  return `${path}Z`;
}

// Draws the sea and the countries that are in the box, or within one drag of it.
export function outlines(projection, box) {
  const { y, xScale, yScale } = projection;
  const bounds = { left: box.x - box.width, right: box.x + 2 * box.width, top: -box.height, bottom: 2 * box.height };
  const { left, right, top, bottom } = bounds;
  let path = "";
  for (const country of data.isPlane ? [] : countries) {
    const [[west, east], [south, north]] = country.ranges;
    if (y - yScale * north > bottom || y - yScale * south < top) continue;
    // The world repeats to the east and to the west.
    for (const turn of [-360, 0, 360, 720]) {
      const x = projection.x + xScale * turn;
      if (x + xScale * west > right || x + xScale * east < left) continue;
      path += outlinePath(country, { ...projection, x }, bounds);
    }
  }
  const sea = svg("rect", {
    class: data.isPlane ? "plane" : "sea",
    x: left,
    y: top,
    width: right - left,
    height: bottom - top,
  });
  const stripOfUnplaced = svg("rect", { class: "unplaced", width: box.x, height: box.height });
  return svg("g", {}, sea, svg("path", { class: "countries", d: path }), stripOfUnplaced);
}

// ---- Moving about

// Turns the user's input into moves of the camera. Points and distances are in the picture's own pixels.
class MapCameraControls {
  frame = byId("network");
  // The layout that was last drawn, or null if that was not a map.
  layout = null;
  // How the picture has been shifted since it was drawn: by a factor, and then by x and y.
  shift = null;
  redrawTimer = null;
  // Where each finger or mouse that is down was last seen, by its id.
  pointers = new Map();

  start() {
    this.addButton("+", "Zoom in", () => this.step(ZOOM_STEP));
    this.addButton("−", "Zoom out", () => this.step(1 / ZOOM_STEP));
    this.addButton("Fit", "Show every site", () => this.fit());

    const { frame } = this;
    frame.addEventListener("keydown", (event) => this.onKey(event));
    frame.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    frame.addEventListener("dblclick", (event) => this.onDoubleClick(event));
    frame.addEventListener("pointerdown", (event) => this.onPointerDown(event));
    frame.addEventListener("pointermove", (event) => this.onPointerMove(event));
    frame.addEventListener("pointerup", (event) => this.pointers.delete(event.pointerId));
    frame.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    document.addEventListener("network", (event) => this.onDrawn(event.detail));
    addEventListener("resize", () => this.onResize());
  }

  addButton(text, label, action) {
    const button = html("button", { "aria-label": label, title: label }, text);
    button.addEventListener("click", action);
    byId("map-buttons").append(button, " ");
  }

  redraw() {
    clearTimeout(this.redrawTimer);
    showNetwork();
    document.dispatchEvent(new CustomEvent("camera"));
  }

  redrawAfterRest() {
    clearTimeout(this.redrawTimer);
    this.redrawTimer = setTimeout(() => this.redraw(), REDRAW_AFTER);
  }

  middle() {
    const { land, height } = this.layout;
    return { x: land.x + land.width / 2, y: height / 2 };
  }

  pointOf(event) {
    const box = this.frame.firstChild.getBoundingClientRect();
    return {
      x: ((event.clientX - box.left) * this.layout.width) / box.width,
      y: ((event.clientY - box.top) * this.layout.width) / box.width,
    };
  }

  // Zooms about a point, as far as the limits allow, and then moves right and down.
  move(wantedFactor, about, right = 0, down = 0) {
    const [leastZoom, greatestZoom] = ZOOMS;
    const zoom = Math.min(greatestZoom, Math.max(leastZoom, camera.zoom * wantedFactor));
    const factor = zoom / camera.zoom;
    const xScale = this.layout.projection.xScale * this.shift.factor;
    const yScale = this.layout.projection.yScale * this.shift.factor;
    const middle = this.middle();
    camera.east += ((about.x - middle.x) * (1 - 1 / factor) - right / factor) / xScale;
    camera.north -= ((about.y - middle.y) * (1 - 1 / factor) - down / factor) / yScale;
    camera.zoom = zoom;

    this.shift = {
      factor: this.shift.factor * factor,
      x: about.x + factor * (this.shift.x - about.x) + right,
      y: about.y + factor * (this.shift.y - about.y) + down,
    };
    const transform = `translate(${this.shift.x} ${this.shift.y}) scale(${this.shift.factor})`;
    this.frame.querySelector(".scene").setAttribute("transform", transform);
    this.redrawAfterRest();
  }

  // A button or a key makes one move, which is drawn at once.
  step(factor, right = 0, down = 0) {
    this.move(factor, this.middle(), right, down);
    this.redraw();
  }

  fit() {
    Object.assign(camera, { zoom: 1, east: 0, north: 0 });
    this.redraw();
  }

  onKey(event) {
    const actions = {
      "+": () => this.step(ZOOM_STEP),
      "=": () => this.step(ZOOM_STEP),
      "-": () => this.step(1 / ZOOM_STEP),
      0: () => this.fit(),
      ArrowLeft: () => this.step(1, 80, 0),
      ArrowRight: () => this.step(1, -80, 0),
      ArrowUp: () => this.step(1, 0, 80),
      ArrowDown: () => this.step(1, 0, -80),
    };
    const action = actions[event.key];
    if (!this.layout || !action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  // The wheel alone scrolls the page, until the map has been clicked.
  onWheel(event) {
    const isForMap = event.ctrlKey || event.metaKey || document.activeElement === this.frame;
    if (!this.layout || !isForMap) return;
    event.preventDefault();
    const deltaOfDoubling = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 100 : 6;
    const doublings = -Math.sign(event.deltaY) * Math.min(0.5, Math.abs(event.deltaY) / deltaOfDoubling);
    this.move(2 ** doublings, this.pointOf(event));
  }

  onDoubleClick(event) {
    if (this.layout) this.move(2, this.pointOf(event));
  }

  onPointerDown(event) {
    if (!this.layout || event.button) return;
    this.frame.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.pointOf(event));
  }

  // One pointer drags the map. Two pinch it, about the point halfway between them.
  onPointerMove(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before || !this.layout) return;
    const now = this.pointOf(event);
    this.pointers.set(event.pointerId, now);

    const otherId = [...this.pointers.keys()].find((id) => id !== event.pointerId);
    const other = this.pointers.get(otherId);
    if (!other) {
      this.move(1, before, now.x - before.x, now.y - before.y);
      return;
    }
    const apart = (point) => Math.hypot(point.x - other.x, point.y - other.y) || 1;
    const halfway = (point) => ({ x: (point.x + other.x) / 2, y: (point.y + other.y) / 2 });
    const from = halfway(before);
    const to = halfway(now);
    this.move(apart(now) / apart(before), from, to.x - from.x, to.y - from.y);
  }

  onDrawn(layout) {
    const isMap = Boolean(layout.projection);
    this.layout = isMap ? layout : null;
    this.shift = { factor: 1, x: 0, y: 0 };
    byId("map-buttons").hidden = !isMap;
    this.frame.className = "chart";
    this.frame.classList.toggle("movable", isMap);
    this.frame.classList.toggle("zoomed", isMap && camera.zoom > 1);
    const mapLabel = "Map. The arrow keys move it, plus and minus zoom, and 0 shows every site.";
    filled(this.frame, { tabindex: 0, role: "group", "aria-label": isMap ? mapLabel : "Network of flows" }, []);
  }

  onResize() {
    if (!this.layout || byId("plan-details").hidden) return;
    const width = Math.min(NETWORK_WIDTH, this.frame.clientWidth);
    if (width !== this.layout.width) this.redrawAfterRest();
  }
}

new MapCameraControls().start();
