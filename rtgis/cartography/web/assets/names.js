// The names of the largest towns in view, each on the side of its dot where it hides the least.

const TOWN_GAP = 50; // Pixels between two named towns.
const ROOM_PER_NAME = 20000; // Square pixels of map.
const NAME_HEIGHT = 16;
const MOST_TOWNS_TRIED = 400;

class TownNames {
  constructor(map, scene, cells, places) {
    Object.assign(this, { map, scene, cells, towns: places.filter((place) => place.labelled) });
    this.group = L.layerGroup().addTo(map);
    this.ruler = element("canvas").getContext("2d");
    this.ruler.font = "12px system-ui, sans-serif";
    map.on("moveend", () => this.show());
  }

  /** Return how much of the layer a box hides. */
  hides(box) {
    const along = [0, 0.25, 0.5, 0.75, 1].map((share) => box.min.x + share * box.getSize().x);
    return along.reduce((sum, x) => {
      const { lng, lat } = this.map.containerPointToLatLng([x, box.getCenter().y]);
      const cell = this.cells.at({ x: lng, y: lat });
      return sum + (cell ? this.scene.picture.weights[cell.index] : 0);
    }, 0);
  }

  /** Return the best free box for a name at a dot, if there is one. */
  boxFor(name, at, taken) {
    const width = this.ruler.measureText(name).width;
    const corners = [[6, -8], [-6 - width, -8], [-width / 2, -4 - NAME_HEIGHT], [-width / 2, 4]];
    const page = L.bounds([0, 0], this.map.getSize());
    return corners
      .map((corner) => L.bounds(at.add(corner), at.add(corner).add([width, NAME_HEIGHT])))
      .filter((box) => page.contains(box) && !taken.some((other) => other.intersects(box)))
      .sort((one, other) => this.hides(one) - this.hides(other))[0];
  }

  show() {
    const [view, size] = [this.map.getBounds(), this.map.getSize()];
    const [dots, taken] = [[], []];
    this.group.clearLayers();
    for (const town of this.towns.filter(({ x, y }) => view.contains([y, x])).slice(0, MOST_TOWNS_TRIED)) {
      if (dots.length * ROOM_PER_NAME > size.x * size.y) break;
      const at = this.map.latLngToContainerPoint([town.y, town.x]);
      const isCrowded = dots.some((other) => other.distanceTo(at) < TOWN_GAP) || taken.some((box) => box.contains(at));
      const box = !isCrowded && this.boxFor(town.name, at, taken);
      if (!box) continue;
      dots.push(at);
      taken.push(box, L.bounds(at.subtract([4, 3]), at.add([4, 3])));
      const name = element("span", { ariaHidden: "true" }, town.name);
      Object.assign(name.style, { left: `${box.min.x - at.x + 3}px`, top: `${box.min.y - at.y + 3}px` });
      const icon = L.divIcon({ html: name, className: "town", iconSize: [7, 7] });
      L.marker([town.y, town.x], { icon, interactive: false, keyboard: false }).addTo(this.group);
    }
  }
}
