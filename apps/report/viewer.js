// Draws the report's pictures from the snapshots that snapshot.cpp writes.
"use strict";
const album = JSON.parse(document.getElementById("album").textContent);
const decode = text => Uint8Array.from(atob(text), character => character.charCodeAt(0));

// Each coarse cell is a grid of n x n points, and the Lagrange interpolation between them.
const coordinates = new Float32Array(decode(album.geometry.coordinates).buffer);
let nextPoint = 0;
const roots = Array.from(decode(album.geometry.sizes), n => ({n, first: (nextPoint += n * n) - n * n}));

function lagrange(n, i, t) {
  let product = 1;
  for (let j = 0; j < n; j++) if (j !== i) product *= (t * (n - 1) - j) / (i - j);
  return product;
}

function position({n, first}, xi, eta) {
  let x = 0, y = 0;
  for (let k = 0; k < n * n; k++) {
    const weight = lagrange(n, k % n, xi) * lagrange(n, Math.floor(k / n), eta);
    x += weight * coordinates[2 * (first + k)];
    y += weight * coordinates[2 * (first + k) + 1];
  }
  return [x, y];
}

// The tiles come depth first, so their depths alone place them.
function tilesOf(level) {
  const depths = decode(level.depths);
  const tiles = [];
  function descend(root, xi, eta, depth) {
    const width = 2 ** -depth;
    if (depths[tiles.length] > depth) {
      for (let c = 0; c < 4; c++) descend(root, xi + (c & 1) * width / 2, eta + (c >> 1) * width / 2, depth + 1);
      return;
    }
    const steps = Math.max(level.samples - 1, (root.n > 2 ? 16 : 8) >> Math.min(depth + (roots.length > 100 ? 2 : 0), 5));
    const points = [];
    for (let j = 0; j <= steps; j++) {
      for (let i = 0; i <= steps; i++) points.push(position(root, xi + width * i / steps, eta + width * j / steps));
    }
    tiles.push({steps, points});
  }
  for (const root of roots) descend(root, 0, 0, 0);
  return tiles;
}

function palette(stops) {
  return Array.from({length: 256}, (_, i) => {
    const t = i / 255 * (stops.length - 1), k = Math.min(Math.floor(t), stops.length - 2);
    return [16, 8, 0].map(shift => (stops[k] >> shift & 255) * (k + 1 - t) + (stops[k + 1] >> shift & 255) * (t - k));
  });
}
const fieldColours = palette([0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725]);
const errorColours = palette([0xfffbe0, 0xfdb863, 0xe0502a, 0x5c0a2a]);
const depthColours = palette([0xffffff, 0xc7e9b4, 0x41b6c4, 0x225ea8, 0x081d58]);

const box = [Infinity, Infinity, -Infinity, -Infinity];
coordinates.forEach((value, i) => {
  box[i % 2] = Math.min(box[i % 2], value);
  box[2 + i % 2] = Math.max(box[2 + i % 2], value);
});
const aspect = (box[3] - box[1]) / (box[2] - box[0]);
const width = aspect < 0.4 ? 1600 : 900;
const height = Math.round(width * Math.min(Math.max(aspect, 0.15), 1));
const home = {x: (box[0] + box[2]) / 2, y: (box[1] + box[3]) / 2,
              scale: 0.99 * Math.min(width / (box[2] - box[0]), height / (box[3] - box[1]))};
let view = {...home};
const toScreen = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];

// Each corner is [x, y, value]. Values are interpolated, and then coloured.
function fillTriangle(pixels, colours, a, b, c) {
  const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
  const right = Math.min(width - 1, Math.max(a[0], b[0], c[0])), bottom = Math.min(height - 1, Math.max(a[1], b[1], c[1]));
  for (let y = Math.max(0, Math.floor(Math.min(a[1], b[1], c[1]))); y <= bottom; y++) {
    for (let x = Math.max(0, Math.floor(Math.min(a[0], b[0], c[0]))); x <= right; x++) {
      const s = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area;
      const t = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area;
      if (!(s >= -0.01 && t >= -0.01 && s + t <= 1.01)) continue;
      const colour = colours[Math.max(0, Math.min(255, Math.round(a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2]))))];
      const at = 4 * (y * width + x);
      pixels[at] = colour[0];
      pixels[at + 1] = colour[1];
      pixels[at + 2] = colour[2];
      pixels[at + 3] = 255;
    }
  }
}

// The bilinear interpolant of one tile's n x n samples.
function sample(bytes, tile, n, xi, eta) {
  if (n === 1) return bytes[tile];
  const i = Math.min(Math.floor(xi * (n - 1)), n - 2), j = Math.min(Math.floor(eta * (n - 1)), n - 2);
  const s = xi * (n - 1) - i, t = eta * (n - 1) - j, at = (tile * n + j) * n + i;
  return (1 - t) * ((1 - s) * bytes[at] + s * bytes[at + 1]) + t * ((1 - s) * bytes[at + n] + s * bytes[at + n + 1]);
}

function paint(context, tiles, data, colours) {
  const image = context.createImageData(width, height);
  const bytes = data.decoded ??= decode(data.bytes);
  const n = Math.round(Math.sqrt(bytes.length / tiles.length));
  tiles.forEach(({steps, screen}, tile) => {
    const row = steps + 1;
    const grid = screen.map(([x, y], k) => [x, y, sample(bytes, tile, n, k % row / steps, Math.floor(k / row) / steps)]);
    for (let k = 0; k < steps * row; k++) {
      if (k % row === steps) continue;
      fillTriangle(image.data, colours, grid[k], grid[k + 1], grid[k + row + 1]);
      fillTriangle(image.data, colours, grid[k], grid[k + row + 1], grid[k + row]);
    }
  });
  context.putImageData(image, 0, 0);
}

// Lines round tiles of a few pixels would only blacken the picture.
function outline(context, tiles) {
  context.strokeStyle = "#123";
  for (const {steps, screen} of tiles) {
    const row = steps + 1, size = Math.hypot(screen[0][0] - screen.at(-1)[0], screen[0][1] - screen.at(-1)[1]);
    if (size < 4) continue;
    context.lineWidth = Math.min(0.8, size / 40);
    context.beginPath();
    for (const [start, stride] of [[0, 1], [steps, row], [row * row - 1, -1], [steps * row, -row]]) {
      for (let i = 0; i < steps; i++) context.lineTo(...screen[start + i * stride]);
    }
    context.closePath();
    context.stroke();
  }
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function zoom(event, factor) {
  event.preventDefault();
  const unit = width / event.target.clientWidth, shift = (1 - 1 / factor) / view.scale;
  view = {x: view.x + (event.offsetX * unit - width / 2) * shift, y: view.y - (event.offsetY * unit - height / 2) * shift,
          scale: view.scale * factor};
  redraw();
}

function makePanel(colours, label = value => Number(value.toPrecision(3)).toString()) {
  const figure = add(document.getElementById("panels"), "figure");
  const caption = add(figure, "figcaption");
  const canvas = add(figure, "canvas", {className: "picture", width, height});
  const bar = add(figure, "canvas", {className: "bar", width: 256, height: 1}).getContext("2d");
  bar.putImageData(new ImageData(Uint8ClampedArray.from(colours.flatMap(colour => [...colour, 255])), 256), 0, 0);
  const ticks = add(figure, "div", {className: "ticks"});
  canvas.onwheel = event => { if (event.ctrlKey) zoom(event, event.deltaY < 0 ? 1.3 : 1 / 1.3); };
  canvas.ondblclick = event => zoom(event, 3);
  canvas.onpointermove = event => {
    if (event.buttons !== 1) return;
    view.x -= event.movementX * width / canvas.clientWidth / view.scale;
    view.y += event.movementY * width / canvas.clientWidth / view.scale;
    redraw();
  };
  return (title, tiles, data) => {
    caption.textContent = title;
    ticks.replaceChildren();
    for (const textContent of [(data.least < data.low ? "≤ " : "") + label(data.low), label((data.low + data.high) / 2),
                               (data.most > data.high ? "≥ " : "") + label(data.high)]) {
      add(ticks, "span", {textContent});
    }
    paint(canvas.getContext("2d"), tiles, data, colours);
    return canvas.getContext("2d");
  };
}

const panels = [makePanel(depthColours), makePanel(fieldColours), makePanel(fieldColours),
                makePanel(errorColours, value => (10 ** value).toExponential(1))];
const slider = document.getElementById("level"), chooser = document.getElementById("component");
let shown = {};

function draw() {
  const level = album.levels[slider.value], c = chooser.selectedIndex;
  if (shown.level !== level) shown = {level, tiles: tilesOf(level)};
  const {tiles} = shown;
  for (const tile of tiles) tile.screen = tile.points.map(toScreen);
  outline(panels[0]("Mesh, coloured by depth", tiles, level.refinement), tiles);
  panels[1](`Solution ${album.components[c]}`, tiles, level.solution[c]);
  panels[2](`Adjoint of ${album.components[c]}`, tiles, level.adjoint[c]);
  panels[3]("Indicators", tiles, level.indicators);
  document.getElementById("status").textContent = `level ${level.level}: ${level.cells} cells, ${level.dofs} unknowns` +
      (tiles.length < level.cells ? "; the smallest cells are merged here" : "");
}

let pending = 0;
function redraw() {
  cancelAnimationFrame(pending);
  pending = requestAnimationFrame(draw);
}

document.getElementById("panels").classList.toggle("wide", aspect < 0.4);
for (const textContent of album.components) add(chooser, "option", {textContent});
slider.max = album.levels.length - 1;
slider.value = slider.max;
slider.oninput = chooser.onchange = draw;
document.onkeydown = event => { if (event.key === "Escape") { view = {...home}; redraw(); } };
draw();
