// Unpacking what packing.py wrote. These scripts are joined into one module, in the order that page.py lists.

const DATA = JSON.parse(document.getElementById("data").textContent);

async function inflate(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackJson(text) {
  return JSON.parse(new TextDecoder().decode(await inflate(text)));
}

async function unpackIntegers(text) {
  const bytes = await inflate(text);
  const count = bytes.length / 4;
  const values = new Int32Array(count);
  for (let i = 0, value = 0; i < count; i++) {
    const step = bytes[i] | (bytes[count + i] << 8) | (bytes[2 * count + i] << 16) | (bytes[3 * count + i] << 24);
    value = (value + ((step >>> 1) ^ -(step & 1))) | 0;
    values[i] = value;
  }
  return values;
}

/** Return the number that has this rank among all of so many digits. */
function valueOfRank(rank) {
  if (rank === 0) return NaN;
  if (rank === 1) return 0;
  const first = 10 ** (DATA.digits - 1);
  const above = Math.abs(rank) - 2;
  const power = Math.floor(above / (9 * first)) - 50;
  return Math.sign(rank) * Number(`${first + (above % (9 * first))}e${power - DATA.digits + 1}`);
}

/** Return each shape's path in the plane and its bounds, by the shape's number. */
async function unpackShapes(packed) {
  const shapes = new Map();
  if (!packed) return shapes;
  const [owners, ends, xs, ys] = await Promise.all([packed.owners, packed.ends, packed.x, packed.y].map(unpackIntegers));
  owners.forEach((owner, ring) => {
    if (!shapes.has(owner)) {
      shapes.set(owner, { path: new Path2D(), left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity });
    }
    const shape = shapes.get(owner);
    const start = ring ? ends[ring - 1] : 0;
    for (let i = start; i < ends[ring]; i++) {
      const [x, y] = [xs[i] * packed.step, ys[i] * packed.step];
      if (i === start) shape.path.moveTo(x, y);
      else shape.path.lineTo(x, y);
      shape.left = Math.min(shape.left, x);
      shape.top = Math.min(shape.top, y);
      shape.right = Math.max(shape.right, x);
      shape.bottom = Math.max(shape.bottom, y);
    }
  });
  return shapes;
}

/** Return the places, and the regions among them by their numbers. */
async function unpackPlaces() {
  const { columns, parts, regions, x, y } = DATA.places;
  const { names, details, otherNames, labelled } = await unpackJson(columns);
  const [numbers, xs, ys] = await Promise.all([regions, x, y].map(unpackIntegers));
  const places = names.map((name, index) => ({
    index,
    name,
    detail: details[index],
    otherNames: otherNames[index],
    labelled: labelled[index],
    region: numbers[index] < 0 ? null : numbers[index],
    x: (xs[index] + 0.5) / parts,
    y: (ys[index] + 0.5) / parts,
  }));
  return { places, regions: places.filter((place) => place.region !== null) };
}

const unpacked = new Map();

/** Unpack integers when they are first needed, and only once. */
function integersOf(text) {
  if (!unpacked.has(text)) unpacked.set(text, unpackIntegers(text));
  return unpacked.get(text);
}
