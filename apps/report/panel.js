// A picture with its axes, colour bar, legend and caption. All panels zoom and move together.
"use strict";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const panels = [];
const view = {x: 0, y: 0, zoom: 1};
// The smallest drawn ratio of the domain's sides. A more slender domain is stretched, so that its
// interior is visible.
const leastAspect = 0.08;
const stretch = Math.min(Math.max(domainHeight, leastAspect), 1 / leastAspect) / domainHeight;
const isWide = domainHeight < 0.3;

let pendingFrame = 0;
function redrawAll() {
  cancelAnimationFrame(pendingFrame);
  pendingFrame = requestAnimationFrame(() => panels.forEach(panel => panel.draw()));
}

// Round numbers between two values, at most about `count` of them.
function ticksBetween(low, high, count, leastStep = 0) {
  if (!(high > low)) return [{value: low, text: String(Number(low.toPrecision(6)))}];
  const wanted = Math.max((high - low) / Math.max(count, 2), leastStep), decade = 10 ** Math.floor(Math.log10(wanted));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= wanted * 0.999);
  const first = Math.ceil(low / step - 1e-6), size = Math.max(-low, high);
  return Array.from({length: Math.floor(high / step + 1e-6) - first + 1}, (_, i) => {
    const value = Number(((first + i) * step).toPrecision(14));
    return {value, text: value !== 0 && (size >= 1e5 || size < 1e-3) ? value.toExponential().replace("+", "") : String(value)};
  });
}

// `describe` gives what to show: {title, caption, tiling, data, colours}, and optionally `marks`,
// `cells` (their colour), `arrows`, `moved` (other places for the samples) and `scale` ("whole" or "log").
class Panel {
  constructor(parent, describe) {
    this.describe = describe;
    this.figure = add(parent, "figure");
    const head = add(this.figure, "div", {className: "head"});
    this.title = add(head, "b");
    this.controls = add(head, "span");
    this.canvas = add(this.figure, "canvas", {className: "picture"});
    this.legend = add(this.figure, "div", {className: "legend"});
    this.caption = add(this.figure, "figcaption");
    this.canvas.onwheel = event => { if (event.ctrlKey) this.zoom(event, event.deltaY < 0 ? 1.3 : 1 / 1.3); };
    this.canvas.ondblclick = event => this.zoom(event, 3);
    this.canvas.onpointermove = event => {
      if (event.buttons !== 1 || event.pointerType === "touch" && view.zoom === 1) return;
      view.x -= event.movementX / this.scale;
      view.y += event.movementY / this.scale / stretch;
      redrawAll();
    };
    panels.push(this);
  }

  offer(label, choices, chosen) {
    const select = add(this.controls, "select", {ariaLabel: label, onchange: () => this.update()});
    for (const textContent of choices) add(select, "option", {textContent, selected: textContent === chosen});
    return select;
  }

  zoom(event, wanted) {
    event.preventDefault();
    const factor = Math.min(Math.max(view.zoom * wanted, 0.5), 1e7) / view.zoom, shift = (1 - 1 / factor) / this.scale;
    view.x += (event.offsetX - this.frame.x - this.frame.width / 2) * shift;
    view.y -= (event.offsetY - this.frame.y - this.frame.height / 2) * shift / stretch;
    view.zoom *= factor;
    redrawAll();
  }

  update() {
    const shown = this.shown = this.describe();
    this.shares = sharesOf(shown.data);
    this.box = [0, 0, 1, domainHeight];
    shown.moved?.forEach((value, i) => {
      this.box[i % 2] = Math.min(this.box[i % 2], value);
      this.box[2 + i % 2] = Math.max(this.box[2 + i % 2], value);
    });
    this.title.textContent = shown.title;
    this.caption.textContent = shown.caption + (stretch === 1 ? "" : " The axes have different scales.") +
        (shown.tiling.raster ? " The mesh is too large to draw cell by cell, so it is sampled on a grid." : "");
    this.legend.replaceChildren();
    for (const {kind, label, colour} of shown.marks ?? []) {
      if (kind === "outline" || kind === "point") continue;
      const entry = add(this.legend, "span");
      add(entry, "i", {className: kind}).style.borderColor = colour;
      entry.append(label);
    }
    this.draw();
  }

  // Sizes the canvas to the page, so that its text is as large on a narrow screen as on a wide one.
  layOut() {
    const [left, bottom, right, top] = this.box, rim = 9, axisRoom = 54, barRoom = 64;
    const width = Math.max(this.figure.clientWidth, 240), tall = (top - bottom) * stretch;
    const fit = Math.min((width - axisRoom - 2 * rim - 12) / (right - left), 420 / tall);
    this.frame = {x: axisRoom, y: 4, width: Math.max(Math.round(fit * (right - left)) + 2 * rim, 180), height: Math.round(fit * tall) + 2 * rim};
    this.scale = fit * view.zoom;
    this.centre = [(left + right) / 2 + view.x, (bottom + top) / 2 + view.y];
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round((this.frame.y + this.frame.height + barRoom) * devicePixelRatio);
  }

  draw() {
    this.layOut();
    const {tiling, colours, cells, arrows, moved, marks = []} = this.shown, {frame, centre, scale} = this, unit = devicePixelRatio;
    const inner = Object.assign(document.createElement("canvas"), {width: frame.width * unit, height: frame.height * unit}).getContext("2d");
    Object.assign(inner, {font: `600 ${12 * unit}px sans-serif`, lineJoin: "round"});
    const toScreen = places => Float64Array.from(places).map((value, i) => unit * (i % 2 === 0 ?
        frame.width / 2 + (value - centre[0]) * scale : frame.height / 2 - (value - centre[1]) * scale * stretch));
    const screen = toScreen(moved ?? tiling.places);
    paint(inner, tiling.tiles, screen, this.shares, colours);
    if (cells && !tiling.raster) drawCells(inner, tiling.tiles, screen, cells);
    if (arrows) drawArrows(inner, tiling.tiles, screen, arrows, stretch);
    const labels = [];
    for (const mark of marks) drawMark(inner, mark, toScreen, labels);

    const context = this.canvas.getContext("2d");
    context.drawImage(inner.canvas, Math.round(frame.x * unit), Math.round(frame.y * unit));
    context.scale(unit, unit);
    Object.assign(context, {font: "11px sans-serif", textBaseline: "middle", fillStyle: "#333"});
    this.drawAxes(context);
    this.drawColourBar(context);
  }

  drawAxes(context) {
    const {x, y, width, height} = this.frame, {origin, size} = album.geometry;
    context.fillRect(x - 1, y, 1, height);
    context.fillRect(x - 1, y + height, width + 1, 1);
    [[width, this.scale, view.zoom > 100 ? 110 : 55], [height, this.scale * stretch, 30]].forEach(([length, scale, room], axis) => {
      const middle = origin[axis] + this.centre[axis] * size[0], half = length / 2 / scale * size[0];
      context.textAlign = axis === 0 ? "center" : "right";
      for (const {value, text} of ticksBetween(middle - half, middle + half, length / room)) {
        const along = Math.round(length / 2 * (1 + (value - middle) / half));
        context.fillRect(...axis === 0 ? [x + along, y + height, 1, 5] : [x - 5, y + height - along, 5, 1]);
        context.fillText(text, ...axis === 0 ? [x + along, y + height + 13] : [x - 7, y + height - along, x - 7]);
      }
    });
  }

  drawColourBar(context) {
    const {data, colours, scale} = this.shown, {x} = this.frame;
    const width = Math.min(this.frame.width - 10, 480), y = this.frame.y + this.frame.height + 30;
    const margin = scale === "whole" ? 0.5 : 0, low = data.low - margin, high = data.high + margin;
    context.textAlign = "center";
    for (const {value, text} of ticksBetween(low, high, width / (margin ? 24 : 50), scale ? 1 : 0)) {
      const along = x + (high > low ? Math.round(width * (value - low) / (high - low)) : width / 2);
      context.fillRect(along, y + 10, 1, 4);
      context.fillText(scale === "log" ? `1e${Math.round(value)}` : text, along, y + 22);
    }
    colours.forEach((colour, i) => {
      context.fillStyle = `rgb(${high > low ? colour : colours[0]})`;
      context.fillRect(Math.floor(x + width * i / colours.length), y, Math.ceil(width / colours.length), 10);
    });
    // A triangle at an end of the colour bar shows that some values lie beyond its range.
    for (const [isCut, end, outwards, colour] of [[data.below, x, -9, colours[0]], [data.above, x + width, 9, colours.at(-1)]]) {
      context.fillStyle = `rgb(${colour})`;
      if (isCut) context.fill(new Path2D(`M${end} ${y}l${outwards} 5l${-outwards} 5z`));
    }
  }
}

document.addEventListener("keydown", event => {
  if (event.key !== "Escape") return;
  Object.assign(view, {x: 0, y: 0, zoom: 1});
  redrawAll();
});
window.addEventListener("resize", redrawAll);
