// The plane of the map counts the grid's columns as x and its rows as y. Leaflet calls them lng and lat.

const RADIANS = Math.PI / 180;
const EARTH_RADIUS = 6371000;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => a.map((value, axis) => value - b[axis]);

function onSphere([lon, lat]) {
  const across = Math.cos(lat * RADIANS);
  return [across * Math.cos(lon * RADIANS), across * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

/** Longitude and latitude on a grid that is in degrees. */
class Degrees {
  constructor([west, north, dx, dy]) {
    Object.assign(this, { west, north, dx, dy });
  }

  lonLat(x, y) {
    const lon = this.west + x * this.dx;
    return [lon - 360 * Math.round(lon / 360), this.north - y * this.dy];
  }

  point([lon, lat]) {
    const middle = this.west + (DATA.plane.width * this.dx) / 2;
    const near = lon - 360 * Math.round((lon - middle) / 360);
    // A point on the edge between two cells belongs to the later one, whatever the rounding of the division.
    const settled = (value) => Number(value.toFixed(7));
    return { x: settled((near - this.west) / this.dx), y: settled((this.north - lat) / this.dy) };
  }
}

/** Longitude and latitude on any other grid, interpolated between a square lattice of points on the sphere. */
class Lattice {
  constructor(coordinates) {
    this.coordinates = coordinates;
    this.side = Math.sqrt(coordinates.length / 3);
    this.dx = DATA.plane.width / (this.side - 1);
    this.dy = DATA.plane.height / (this.side - 1);
  }

  direction(x, y) {
    const before = (at) => Math.max(0, Math.min(Math.floor(at), this.side - 2));
    const [col, row] = [before(x / this.dx), before(y / this.dy)];
    const [u, v] = [x / this.dx - col, y / this.dy - row];
    const vector = [0, 1, 2].map((axis) => {
      const node = (down, across) => this.coordinates[(axis * this.side + row + down) * this.side + col + across];
      return (1 - v) * ((1 - u) * node(0, 0) + u * node(0, 1)) + v * ((1 - u) * node(1, 0) + u * node(1, 1));
    });
    return vector.map((value) => value / Math.hypot(...vector));
  }

  lonLat(x, y) {
    const [a, b, c] = this.direction(x, y);
    return [Math.atan2(b, a) / RADIANS, Math.asin(c) / RADIANS];
  }

  /** Return the point of a longitude and latitude: from the nearest node, by the method of Gauss and Newton. */
  point(lonLat) {
    const goal = onSphere(lonLat);
    let [x, y, nearest] = [0, 0, -Infinity];
    for (let node = 0; node < this.side ** 2; node++) {
      const at = [(node % this.side) * this.dx, Math.floor(node / this.side) * this.dy];
      const nearness = dot(this.direction(...at), goal);
      if (nearness > nearest) [x, y, nearest] = [...at, nearness];
    }
    for (let round = 0; round < 8; round++) {
      const here = this.direction(x, y);
      const east = minus(this.direction(x + this.dx / 10, y), here);
      const south = minus(this.direction(x, y + this.dy / 10), here);
      const miss = minus(goal, here);
      const [ee, es, ss] = [dot(east, east), dot(east, south), dot(south, south)];
      x += ((ss * dot(east, miss) - es * dot(south, miss)) / (ee * ss - es * es)) * (this.dx / 10);
      y += ((ee * dot(south, miss) - es * dot(east, miss)) / (ee * ss - es * es)) * (this.dy / 10);
    }
    return Math.hypot(...minus(goal, this.direction(x, y))) < 1e-7 ? { x, y } : { x: -1, y: -1 };
  }
}

async function loadGlobe() {
  const { degrees, lattice } = DATA.plane;
  return degrees ? new Degrees(degrees) : new Lattice(await unpackIntegers(lattice));
}

/** Return Leaflet's CRS for the plane, in which the first view fills the *container* at zoom 0. */
function planeCrs(container, globe) {
  const { view, aspect } = DATA.plane;
  const [across, down] = [Math.max(container.clientWidth, 200), Math.max(container.clientHeight, 200)];
  const pixelsPerRow = 0.92 * Math.min(across / ((view[2] - view[0]) * aspect), down / (view[3] - view[1]));
  const direction = ({ lng, lat }) => onSphere(globe.lonLat(lng, lat));
  return L.extend({}, L.CRS.Simple, {
    pixelsPerRow,
    transformation: new L.Transformation(pixelsPerRow * aspect, 0, pixelsPerRow, 0),
    distance: (a, b) => 2 * EARTH_RADIUS * Math.asin(Math.hypot(...minus(direction(a), direction(b))) / 2) || 1,
  });
}
