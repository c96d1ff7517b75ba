// The values of a layer, their classes, and the legend.

const NO_DATA = { colour: "#ffffff", label: say("no_data") };

/** White with grey lines, so that missing data is not taken for slight shaking. */
const HATCH = (() => {
  const canvas = element("canvas", { width: 6, height: 6 });
  const context = canvas.getContext("2d");
  context.fillStyle = NO_DATA.colour;
  context.fillRect(0, 0, 6, 6);
  context.fillStyle = "#8a8a8a";
  for (let i = 0; i < 6; i++) context.fillRect(i, 5 - i, 1, 1);
  return canvas;
})();

/** The cells that the page holds. If they are thinned, each stands for a block of stride by stride. */
class Cells {
  static async load() {
    const [rows, cols] = await Promise.all([DATA.cells.rows, DATA.cells.cols].map(unpackIntegers));
    return Object.assign(new Cells(), { rows, cols, stride: DATA.cells.stride });
  }

  /** Return where the values of a point are, or null off the grid. A town has its own, and a region may have its cell. */
  at({ x, y, index }) {
    const { count, values } = DATA.towns;
    if (index < count) return { source: values, index, isTown: true };
    if (!(x >= 0 && x < DATA.plane.width && y >= 0 && y < DATA.plane.height)) return null;
    if (index !== undefined && DATA.cells.atPlaces) {
      return { source: DATA.cells.atPlaces, index: index - count, row: Math.floor(y), col: Math.floor(x), size: 1 };
    }
    const [down, across] = [Math.floor(y / this.stride), Math.floor(x / this.stride)];
    const inPage = down * this.cols.length + across;
    return { source: DATA.cells.values, index: inPage, row: this.rows[down], col: this.cols[across], size: this.stride };
  }
}

/** Return the entry of the legend for what a cell holds, given its status. */
function classOf(layer, stored, status) {
  if (stored === 0) return layer.gaps[status] ?? NO_DATA;
  if (layer.categorical) return layer.classes.find((entry) => entry.value === stored) ?? NO_DATA;
  const value = valueOfRank(stored);
  if (value === 0 && layer.zero) return layer.zero;
  return layer.classes.find((entry) => entry.value === null || value <= entry.value) ?? NO_DATA;
}

/** Return a layer's value in a cell, or NaN, and the words for it. */
async function readCell(layer, cell) {
  const [stored, status] = await Promise.all([layer.key, layer.status].map((key) => integersOf(cell.source[key])));
  const held = stored[cell.index];
  const entry = classOf(layer, held, status[cell.index]);
  const value = layer.categorical ? held || NaN : valueOfRank(held);
  const isNumber = !layer.categorical && !Number.isNaN(value) && entry !== layer.zero;
  return { layer, value, isNumber, words: isNumber ? amount(layer, value) : entry.label };
}

/** Return a layer as a canvas with a pixel for each cell, with the entries that occur and how much each cell matters. */
async function pictureOf(layer, cells) {
  const [stored, status] = await Promise.all([layer.key, layer.status].map((key) => integersOf(DATA.cells.values[key])));
  const image = new ImageData(cells.cols.length, cells.rows.length);
  const weights = new Uint8Array(stored.length);
  const looks = new Map();
  for (let i = 0; i < stored.length; i++) {
    const key = stored[i] ? 256 * stored[i] : status[i];
    if (!looks.has(key)) {
      const entry = classOf(layer, stored[i], status[i]);
      const rgba = Uint8Array.from([1, 3, 5, 7], (at) => parseInt(`${entry.colour}ff`.slice(at, at + 2), 16));
      if (entry === NO_DATA) rgba.fill(0);
      const weight = layer.categorical ? Number(layer.notable.includes(stored[i])) : layer.classes.indexOf(entry) + 1;
      looks.set(key, { entry, rgba, weight });
    }
    const look = looks.get(key);
    image.data.set(look.rgba, 4 * i);
    weights[i] = look.weight;
  }
  const canvas = element("canvas", { width: image.width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return { canvas, weights, occurring: new Set([...looks.values()].map((look) => look.entry)) };
}

function showLegend(layer, picture) {
  const classes = layer.categorical ? layer.classes : [...layer.classes].reverse();
  const others = [layer.zero, ...Object.values(layer.gaps), NO_DATA].filter((entry) => picture.occurring.has(entry));
  const entries = new Map([...classes, ...others].map((entry) => [entry.label, entry]));
  const rows = [...entries.values()].map((entry) => {
    const swatch = element("span", { className: "swatch" });
    swatch.style.backgroundColor = entry.colour;
    if (entry === NO_DATA) swatch.style.backgroundImage = `url(${HATCH.toDataURL()})`;
    return element("li", {}, swatch, entry.label);
  });
  byId("legend-heading").textContent = layer.heading;
  byId("legend").querySelector("ul").replaceChildren(...rows);
}
