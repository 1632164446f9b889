// Menus, values under the pointer, and animations. Words from the model only ever become text nodes.
"use strict";

const FINE = 10; // The units of a picture in one of its pixels.
const readout = document.getElementById("readout");
const parsed = new WeakMap();

function dataOf(view) {
  if (!parsed.has(view)) parsed.set(view, JSON.parse(view.querySelector("script").textContent));
  return parsed.get(view);
}

function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

function quantity({ name, unit }, value) {
  const size = Math.abs(value);
  const digits = value === null ? "none" : size > 0 && (size < 1e-3 || size >= 1e7) ? value.toExponential() : value;
  return `${name ? name + " = " : ""}${String(digits).replaceAll("-", "−")}${unit === "°" ? "" : " "}${unit}`;
}

// The point of a curve that is nearest to a place, with the height counted `weight` times.
function nearest(curve, [x, y], weight) {
  let best = { distance: Infinity };
  for (let n = 0; 2 * n < curve.at.length; n++) {
    const [px, py] = [curve.at[2 * n], curve.at[2 * n + 1]];
    const distance = Math.hypot(px - x, weight * (py - y));
    if (px !== null && py !== null && distance < best.distance) best = { curve, n, distance, at: [px, py] };
  }
  return best;
}

function readCurves({ curves, upright }, place) {
  let hits = curves.map((curve) => nearest(curve, place, upright ? 1e-4 : 1)).filter((hit) => hit.curve);
  const closest = hits.reduce((a, b) => (b.distance < a.distance ? b : a), hits[0]);
  if (!closest) return [];
  const along = ({ curve, n }) => quantity(curve.columns[0], curve.columns[0].values[n]);
  const alike = (curve) => ({ curve, n: closest.n, at: curve.at.slice(2 * closest.n, 2 * closest.n + 2) });
  if (upright) hits = hits.filter((hit) => hit.distance < closest.distance + 40);
  else hits = curves.filter((curve) => curve.at.length === closest.curve.at.length).map(alike);
  const line = (hit) => {
    const { curve, n, at } = hit;
    const named = curve.name && curve.columns.length === 2;
    const values = curve.columns.slice(1).map((c) => quantity(named ? { unit: c.unit } : c, c.values[n]));
    const where = along(hit) === along(closest) ? "" : ` (${along(hit)})`;
    return { color: curve.color, at, text: `${curve.name ? curve.name + ": " : ""}${values.join(", ")}${where}` };
  };
  return [{ text: along(closest) }, ...hits.map(line)];
}

// The pixels of a map's bitmap, once they have been decoded.
let bitmap = {};
function pixelsOf(image) {
  const address = image.href.baseVal;
  if (bitmap.address !== address) {
    const own = (bitmap = { address });
    const source = element("img", { src: address });
    source.onload = () => {
      const { width, height } = source;
      const context = element("canvas", { width, height }).getContext("2d");
      context.drawImage(source, 0, 0);
      own.pixels = context.getImageData(0, 0, width, height);
    };
  }
  return bitmap.pixels;
}

function readMap({ frame: [left, top, width, height], axes, value }, [x, y], svg) {
  const shares = [(x - left) / width, 1 - (y - top) / height];
  if (shares.some((share) => share <= 0 || share >= 1)) return [];
  const at = ({ values: [low, high] }, share, digits) => Number((low + share * (high - low)).toPrecision(digits));
  const lines = [{ text: axes.map((axis, n) => quantity(axis, at(axis, shares[n], 4))).join(", ") }];
  const pixels = value && pixelsOf(svg.querySelector("image"));
  if (pixels) {
    const start = 4 * (Math.floor((1 - shares[1]) * pixels.height) * pixels.width + Math.floor(shares[0] * pixels.width));
    const [red, green, blue, opacity] = pixels.data.slice(start, start + 4);
    const color = "#" + ((red << 16) | (green << 8) | blue).toString(16).padStart(6, "0");
    const levels = [value.palette.indexOf(color) / 7, value.palette.lastIndexOf(color) / 7];
    const share = (levels[0] + levels[1]) / 2 / (value.palette.length / 7 - 1);
    const text = quantity(value.ends, at(value.ends, share, 3)).replace(" = ", " ≈ ");
    if (opacity > 0 && share >= 0) lines.push({ color, text });
  }
  return lines;
}

function clearReadout() {
  readout.hidden = true;
  document.querySelectorAll(".cursor").forEach((dot) => dot.remove());
}

function showReadout(event, view) {
  clearReadout();
  const [svg, { picture }] = [view.firstElementChild, dataOf(view)];
  if (!picture) return;
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const lines = (picture.curves ? readCurves : readMap)(picture, [point.x / FINE, point.y / FINE], svg);
  readout.replaceChildren();
  for (const { color, at, text } of lines) {
    const row = readout.appendChild(element("div"));
    if (color) row.appendChild(element("i")).style.background = color;
    row.append(text);
    if (!at) continue;
    const dot = svg.appendChild(document.createElementNS(svg.namespaceURI, "circle"));
    const attributes = { class: "cursor", cx: FINE * at[0], cy: FINE * at[1], r: 4 * FINE, fill: color };
    Object.entries(attributes).forEach(([name, value]) => dot.setAttribute(name, value));
  }
  readout.hidden = lines.length === 0;
  const beside = (x, size, room) => Math.max(0, x + 16 + size < room ? x + 16 : x - 16 - size) + "px";
  readout.style.left = beside(event.clientX, readout.offsetWidth, innerWidth);
  readout.style.top = beside(event.clientY, readout.offsetHeight, innerHeight);
}

// A button and a slider that play the frames of whichever view is shown.
function addPlayer(caption, shown) {
  const frames = () => dataOf(shown()).picture.frames;
  const button = element("button", { textContent: "Play" });
  const slider = element("input", { type: "range", min: 0, max: frames().length - 1, ariaLabel: "Time" });
  slider.value = frames().findIndex((frame) => frame.shown);
  const draw = () => {
    const frame = frames()[slider.value];
    shown().querySelector("image").href.baseVal = frame.image;
    shown().querySelector(".note text").textContent = frame.note;
  };
  let timer = null;
  const step = () => ((slider.value = (Number(slider.value) + 1) % frames().length), draw());
  const play = (playing) => {
    clearInterval(timer);
    timer = playing ? setInterval(step, Math.min(700, Math.max(60, 5000 / frames().length))) : null;
    button.textContent = playing ? "Pause" : "Play";
  };
  button.onclick = () => play(timer === null);
  slider.oninput = () => (play(false), draw());
  caption.addEventListener("change", draw);
  caption.appendChild(element("span", { className: "player" })).append(button, slider);
}

function save(figure, view) {
  const text = new XMLSerializer().serializeToString(view.firstElementChild);
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  element("a", { href, download: figure.id.replace("-", "_") + ".svg" }).click();
  URL.revokeObjectURL(href);
}

for (const figure of document.querySelectorAll("figure")) {
  const [views, menus] = [".view", "select"].map((selector) => [...figure.querySelectorAll(selector)]);
  const [caption, shown] = [figure.querySelector("figcaption"), () => views.find((view) => !view.hidden)];
  menus.forEach((menu, changed) => {
    // Not every combination exists, so the menu that was changed outweighs the others.
    const score = (view) =>
      dataOf(view).entries.reduce((sum, entry, n) => sum + (entry === menus[n].selectedIndex) * (n === changed ? 9 : 1), 0);
    menu.onchange = () => {
      const best = views.reduce((a, b) => (score(b) > score(a) ? b : a));
      views.forEach((view) => (view.hidden = view !== best));
      dataOf(best).entries.forEach((entry, n) => (menus[n].selectedIndex = entry));
    };
  });
  for (const view of views) {
    view.onpointermove = (event) => showReadout(event, view);
    view.onpointerleave = clearReadout;
  }
  if (dataOf(views[0]).picture?.frames) addPlayer(caption, shown);
  caption.append(element("button", { className: "save", textContent: "Save SVG", onclick: () => save(figure, shown()) }));
}
