// Decodes the picture data that album.cpp writes. Positions are measured from the lower left corner
// of the domain's bounding box, in units of its width.
"use strict";
const album = JSON.parse(document.getElementById("album").textContent);
const domainHeight = album.geometry.size[1] / album.geometry.size[0];

function decode(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}
const decodePlaces = text => new Float32Array(decode(text).buffer);

// Each value's place in its range, from 0 to 1; NaN where there is nothing to draw.
function sharesOf(data) {
  const bytes = decode(data.bytes), steps = 256 ** data.width - 2;
  return new Float32Array(bytes.length / data.width).map((_, i) => {
    const code = data.width === 1 ? bytes[i] : bytes[2 * i] + 256 * bytes[2 * i + 1];
    return code === 0 ? NaN : (code - 1) / steps;
  });
}
const valuesOf = data => Float64Array.from(sharesOf(data), share => data.low + share * (data.high - data.low));

// Decodes the coarse cells. Each is given by n x n points, with Lagrange interpolation between
// them.
function rootsOf(geometry) {
  const points = decodePlaces(geometry.coordinates);
  let end = 0;
  return Array.from(decode(geometry.sizes), n => ({n, shape: points.subarray(end, end += 2 * n * n)}));
}
const wholeBox = {n: 2, shape: [0, 0, 1, 0, 0, domainHeight, 1, domainHeight]};

function lagrange(n, i, t) {
  let product = 1;
  for (let j = 0; j < n; j++) if (j !== i) product *= (t * (n - 1) - j) / (i - j);
  return product;
}

function position({n, shape}, xi, eta) {
  let x = 0, y = 0;
  for (let k = 0; k < n * n; k++) {
    const weight = lagrange(n, k % n, xi) * lagrange(n, Math.floor(k / n), eta);
    x += weight * shape[2 * k];
    y += weight * shape[2 * k + 1];
  }
  return [x, y];
}

// Rebuilds the quadtree squares (tiles) of a snapshot, and the positions of their samples. The
// tiles are listed depth first, so their depths alone determine their positions.
function tilingOf(snapshot) {
  const depths = snapshot.raster ? [0] : decode(snapshot.depths);
  const tiles = [], places = [];
  function descend(root, xi, eta, depth) {
    const width = 2 ** -depth, steps = snapshot.intervals[depth];
    if (depths[tiles.length] > depth) {
      for (let c = 0; c < 4; c++) descend(root, xi + (c & 1) * width / 2, eta + (c >> 1) * width / 2, depth + 1);
      return;
    }
    tiles.push({steps, first: places.length / 2});
    for (let j = 0; j <= steps; j++) {
      for (let i = 0; i <= steps; i++) places.push(...position(root, xi + width * i / steps, eta + width * j / steps));
    }
  }
  for (const root of snapshot.raster ? [wholeBox] : rootsOf(snapshot.geometry ?? album.geometry)) descend(root, 0, 0, 0);
  return {tiles, places: Float64Array.from(places), raster: snapshot.raster};
}
