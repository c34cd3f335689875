// Draws values, cells, arrows and marks. `screen` holds x and y of each sample, in pixels.
"use strict";

function palette(stops, count) {
  return Array.from({length: count}, (_, i) => {
    const t = i / (count - 1) * (stops.length - 1), k = Math.min(Math.floor(t), stops.length - 2);
    return [16, 8, 0].map(shift => Math.round((stops[k] >> shift & 255) * (k + 1 - t) + (stops[k + 1] >> shift & 255) * (t - k)));
  });
}
// Fields are drawn in discrete colour bands, so that the bands' edges are contour lines.
const fieldColours = palette([0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725], 20);
const errorColours = palette([0xfffbe0, 0xfdb863, 0xe0502a, 0x5c0a2a], 16);
const depthColours = data => palette([0xf3f6ea, 0xc7e9b4, 0x41b6c4, 0x225ea8], data.high - data.low + 1);
const degreeColours = data => palette([0x5e7fc2, 0x66c2a5, 0xe6f598, 0xfdae61, 0xd53e4f], data.high - data.low + 1);
// The colours of boundary marks, chosen to differ from all colours of the fields.
const markColours = ["#e6194b", "#f58231", "#f032e6", "#9a6324", "#42d4f4", "#fabed4", "#800000", "#a9a9a9"];

// Interpolates between the samples a, b and c, into the pixels that they enclose.
function fillTriangle({width, height, values}, screen, a, b, c, atA, atB, atC) {
  const ax = screen[2 * a], ay = screen[2 * a + 1];
  const bx = screen[2 * b] - ax, by = screen[2 * b + 1] - ay, cx = screen[2 * c] - ax, cy = screen[2 * c + 1] - ay;
  const area = bx * cy - cx * by, right = Math.min(width - 1, ax + Math.max(0, bx, cx)), bottom = Math.min(height - 1, ay + Math.max(0, by, cy));
  if (Number.isNaN(atA + atB + atC)) return;
  for (let y = Math.max(0, Math.ceil(ay + Math.min(0, by, cy))); y <= bottom; y++) {
    for (let x = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx))); x <= right; x++) {
      const s = ((x - ax) * cy - cx * (y - ay)) / area, t = (bx * (y - ay) - (x - ax) * by) / area;
      if (s >= -0.02 && t >= -0.02 && s + t <= 1.02) values[y * width + x] = atA + s * (atB - atA) + t * (atC - atA);
    }
  }
}

// Computes the value at each pixel. `values` has one entry for each sample, or one for each tile.
function rasterise({width, height}, tiles, screen, values) {
  const raster = {width, height, values: new Float32Array(width * height).fill(NaN)};
  tiles.forEach(({steps, first}, tile) => {
    const row = steps + 1, at = k => values[values.length === tiles.length ? tile : k];
    for (let k = first; k < first + steps * row; k++) {
      if ((k - first) % row === steps) continue;
      fillTriangle(raster, screen, k, k + 1, k + row + 1, at(k), at(k + 1), at(k + row + 1));
      fillTriangle(raster, screen, k, k + row + 1, k + row, at(k), at(k + row + 1), at(k + row));
    }
  });
  return raster.values;
}

function paint(context, tiles, screen, shares, colours) {
  const image = context.createImageData(context.canvas.width, context.canvas.height);
  image.data.fill(255);
  rasterise(image, tiles, screen, shares).forEach((share, pixel) => {
    if (Number.isNaN(share)) return;
    const colour = colours[Math.max(0, Math.min(colours.length - 1, Math.floor(share * colours.length)))];
    for (let i = 0; i < 3; i++) image.data[4 * pixel + i] = colour[i];
  });
  context.putImageData(image, 0, 0);
}

// Draws the cells' outlines. Cells of only a few pixels are skipped, since they would blacken the
// picture.
function drawCells(context, tiles, screen, colour) {
  context.strokeStyle = colour;
  for (const {steps, first} of tiles) {
    const row = steps + 1, last = first + row * row - 1;
    const size = Math.hypot(screen[2 * first] - screen[2 * last], screen[2 * first + 1] - screen[2 * last + 1]);
    if (size < 3) continue;
    context.lineWidth = Math.min(0.6 * devicePixelRatio, size / 40);
    context.beginPath();
    for (const [start, stride] of [[first, 1], [first + steps, row], [last, -1], [last - steps, -row]]) {
      for (let i = 0, k = start; i < steps; i++, k += stride) context.lineTo(screen[2 * k], screen[2 * k + 1]);
    }
    context.closePath();
    context.stroke();
  }
}

// Strokes the current path with a contrasting outline, so that it is visible on every colour.
function strokeWithRim(context, colour, width, rim = "#000") {
  for (const [style, more] of [[rim, 1.4], [colour, 0]]) {
    context.strokeStyle = style;
    context.lineWidth = (width + more) * devicePixelRatio;
    context.stroke();
  }
}

// Draws arrows on a regular grid. Their length grows with the square root of the vector's
// magnitude, so that slow eddies remain visible.
function drawArrows(context, tiles, screen, components, stretch) {
  const {width, height} = context.canvas, spacing = Math.round(24 * devicePixelRatio);
  const [xs, ys] = components.map(values => rasterise(context.canvas, tiles, screen, values));
  const arrows = [];
  for (let y = spacing >> 1; y < height; y += spacing) {
    for (let x = spacing >> 1; x < width; x += spacing) {
      const right = xs[y * width + x], up = ys[y * width + x], size = Math.hypot(right, up);
      if (size > 0) arrows.push({x, y, size, angle: Math.atan2(-up * stretch, right)});
    }
  }
  const largest = Math.max(...arrows.map(arrow => arrow.size));
  context.beginPath();
  for (const {x, y, size, angle} of arrows) {
    if (size < 1e-3 * largest) continue;
    const half = 0.42 * spacing * Math.sqrt(size / largest), head = Math.min(half, 0.2 * spacing);
    const tip = [x + half * Math.cos(angle), y + half * Math.sin(angle)];
    for (const [reach, turn] of [[2 * half, 0], [head, 0.5], [head, -0.5]]) {
      context.moveTo(...tip);
      context.lineTo(tip[0] - reach * Math.cos(angle + turn), tip[1] - reach * Math.sin(angle + turn));
    }
  }
  strokeWithRim(context, "#fff", 1, "#0006");
}

// Draws a label diagonally next to its point, in the first position where it fits and covers no
// label in `taken`.
function drawLabel(context, text, x, y, taken) {
  const gap = 9 * devicePixelRatio, line = 14 * devicePixelRatio, {width} = context.measureText(text);
  const isFree = ([left, base]) => left >= 0 && left + width <= context.canvas.width && base >= line && base < context.canvas.height &&
      taken.every(other => Math.abs(base - other.base) >= line || left > other.left + other.width || other.left > left + width);
  const place = [y - gap, y + 2 * gap].flatMap(base => [[x + gap, base], [x - gap - width, base]]).find(isFree);
  if (!place) return;
  taken.push({left: place[0], base: place[1], width});
  Object.assign(context, {strokeStyle: "#fff", fillStyle: "#000", lineWidth: 3 * devicePixelRatio});
  context.strokeText(text, ...place);
  context.fillText(text, ...place);
}

function drawMark(context, {kind, label, colour, segments, points}, toScreen, labels) {
  const ends = toScreen(segments), dots = toScreen(points), unit = devicePixelRatio;
  context.beginPath();
  for (let i = 0; i < ends.length; i += 4) {
    if (ends[i] !== ends[i - 2] || ends[i + 1] !== ends[i - 1]) context.moveTo(ends[i], ends[i + 1]);
    context.lineTo(ends[i + 2], ends[i + 3]);
  }
  for (let i = 0; i < dots.length; i += 2) {
    context.moveTo(dots[i] + 4.5 * unit, dots[i + 1]);
    context.arc(dots[i], dots[i + 1], 4.5 * unit, 0, 2 * Math.PI);
  }
  if (kind === "outline") {
    Object.assign(context, {strokeStyle: "#444", lineWidth: unit}).stroke();
  } else if (kind === "goal") {
    context.setLineDash([4 * unit, 4 * unit]);
    strokeWithRim(context, colour, 1.6, "#fff");
    context.setLineDash([]);
  } else {
    strokeWithRim(context, colour, kind === "condition" ? 4.5 : 2.2, kind === "point" ? "#000" : "#fff");
  }
  if (kind === "point") drawLabel(context, label, dots[0], dots[1], labels);
}
