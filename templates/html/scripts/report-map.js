// The countries under the map, and moving about it: by dragging, pinching, the wheel with Ctrl, buttons and keys.

const ZOOMS = [0.05, 400];
const ZOOM_STEP = 1.6;
// While a gesture lasts the picture is only shifted, and it is drawn afresh after this many milliseconds of rest.
const REDRAW_AFTER = 120;

// Each with its longitudes and latitudes, and their ranges.
const countries = OUTLINES.split("\n").map((line) => {
  const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  const [axes, sums] = [[[], []], [0, 0]];
  let [number, shift, axis] = [0, 0, 0];
  for (const letter of line.trim()) {
    const digit = digits.indexOf(letter);
    number += (digit & 31) << shift;
    shift += 5;
    if (digit >= 32) continue;
    sums[axis] += number % 2 ? -(number + 1) / 2 : number / 2;
    axes[axis].push(sums[axis] / 100);
    [number, shift, axis] = [0, 0, 1 - axis];
  }
  return { axes, ranges: axes.map((values) => [least(values), most(values)]) };
});

// Those in sight, or a drag away from it. A point within a pixel of the last is left out.
function outlines({ x, y, xScale, yScale }, box) {
  const [left, right, top, bottom] = [box.x - box.width, box.x + 2 * box.width, -box.height, 2 * box.height];
  const within = (value, low, high) => Math.min(high, Math.max(low, value));
  let d = "";
  for (const { axes: [longitudes, latitudes], ranges: [[west, east], [south, north]] } of countries) {
    if (y - yScale * north > bottom || y - yScale * south < top) continue;
    for (const start of [-360, 0, 360, 720].map((turn) => x + xScale * turn)) {
      if (start + xScale * west > right || start + xScale * east < left) continue;
      let last = null;
      longitudes.forEach((longitude, at) => {
        const point = [within(start + xScale * longitude, left, right), within(y - yScale * latitudes[at], top, bottom)];
        if (last && Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) < 1) return;
        d += `${last ? "L" : "M"}${point[0].toFixed(1)} ${point[1].toFixed(1)}`;
        last = point;
      });
      d += "Z";
    }
  }
  const sea = svg("rect", { class: "sea", x: left, y: top, width: right - left, height: bottom - top });
  const strip = svg("rect", { class: "unplaced", width: box.x, height: box.height });
  return svg("g", {}, sea, svg("path", { class: "countries", d }), strip);
}

{
  const frame = byId("network");
  const pointers = new Map();
  // The layout as it was last drawn, and how it has been shifted since: by a factor, and then by x and y.
  let [drawn, shift, timer] = [null, null, null];

  const redraw = () => {
    clearTimeout(timer);
    showNetwork();
    document.dispatchEvent(new CustomEvent("camera"));
  };

  // Zooms about a point of the picture, and then moves by so many of its pixels.
  function move(factor, [aboutX, aboutY], [right, down]) {
    const zoom = Math.min(ZOOMS[1], Math.max(ZOOMS[0], camera.zoom * factor));
    factor = zoom / camera.zoom;
    const [xScale, yScale] = [drawn.projection.xScale, drawn.projection.yScale].map((scale) => scale * shift.factor);
    const [middleX, middleY] = middle();
    camera.east += ((aboutX - middleX) * (1 - 1 / factor) - right / factor) / xScale;
    camera.north -= ((aboutY - middleY) * (1 - 1 / factor) - down / factor) / yScale;
    camera.zoom = zoom;
    shift = { factor: shift.factor * factor, x: aboutX + factor * (shift.x - aboutX) + right, y: aboutY + factor * (shift.y - aboutY) + down };
    frame.querySelector(".scene").setAttribute("transform", `translate(${shift.x} ${shift.y}) scale(${shift.factor})`);
    clearTimeout(timer);
    timer = setTimeout(redraw, REDRAW_AFTER);
  }
  const middle = () => [drawn.land.x + drawn.land.width / 2, drawn.height / 2];
  const step = (factor, right = 0, down = 0) => {
    move(factor, middle(), [right, down]);
    redraw();
  };
  const fit = () => {
    Object.assign(camera, { zoom: 1, east: 0, north: 0 });
    redraw();
  };
  const placeOf = (event) => {
    const box = frame.firstChild.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top].map((pixels) => (pixels * drawn.width) / box.width);
  };

  const actions = { "+": () => step(ZOOM_STEP), "-": () => step(1 / ZOOM_STEP), 0: fit };
  for (const [key, text, label] of [["+", "+", "Zoom in"], ["-", "−", "Zoom out"], [0, "Fit", "Show every site"]]) {
    const button = html("button", { "aria-label": label, title: label }, text);
    button.addEventListener("click", actions[key]);
    byId("map-buttons").append(button, " ");
  }
  const arrows = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };
  frame.addEventListener("keydown", (event) => {
    const act = event.key in arrows ? () => step(1, ...arrows[event.key]) : actions[event.key === "=" ? "+" : event.key];
    if (!drawn || !act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  });

  // The wheel alone scrolls the page, until the map has been clicked.
  const onWheel = (event) => {
    if (!drawn || !(event.ctrlKey || event.metaKey || document.activeElement === frame)) return;
    event.preventDefault();
    move(2 ** (-Math.sign(event.deltaY) * Math.min(0.5, Math.abs(event.deltaY) / (event.deltaMode ? 6 : 100))), placeOf(event), [0, 0]);
  };
  frame.addEventListener("wheel", onWheel, { passive: false });
  frame.addEventListener("dblclick", (event) => drawn && move(2, placeOf(event), [0, 0]));
  frame.addEventListener("pointerdown", (event) => {
    if (!drawn || event.button) return;
    frame.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
  });
  frame.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), drawn && placeOf(event)];
    if (!before || !now) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
    const halfway = (place) => (other ? place.map((value, axis) => (value + other[axis]) / 2) : place);
    pointers.set(event.pointerId, now);
    move(other ? apart(now) / apart(before) : 1, halfway(before), halfway(now).map((value, axis) => value - halfway(before)[axis]));
  });
  for (const end of ["pointerup", "pointercancel"]) frame.addEventListener(end, (event) => pointers.delete(event.pointerId));

  document.addEventListener("network", ({ detail: layout }) => {
    [drawn, shift] = [layout.projection ? layout : null, { factor: 1, x: 0, y: 0 }];
    byId("map-buttons").hidden = !drawn;
    frame.className = `chart${drawn ? " movable" : ""}${drawn && camera.zoom > 1 ? " zoomed" : ""}`;
    const label = drawn ? "Map. The arrow keys move it, plus and minus zoom, and 0 shows every site." : "Network of flows";
    filled(frame, { tabindex: 0, role: "group", "aria-label": label }, []);
  });
  addEventListener("resize", () => {
    if (!drawn || Math.min(NETWORK_WIDTH, frame.clientWidth) === drawn.width || byId("plan-details").hidden) return;
    clearTimeout(timer);
    timer = setTimeout(redraw, REDRAW_AFTER);
  });
}
