// Drawing the map, tile by tile: the countries, the layer's cells within the border, and the outlines.

const TILE = 512;
const SMALLEST_REGION = 14; // Pixels across the average region, below which outlines would hide the map.

const MapTiles = L.GridLayer.extend({
  options: { tileSize: TILE, minZoom: -Infinity },

  /** *scene* holds the shapes, and what is shown at the moment: the layer's picture, and a region that stands out. */
  initialize(scene) {
    this.scene = scene;
    const sizes = [...scene.regions.values()].map((shape) => shape.bottom - shape.top);
    this.regionSize = sizes.reduce((sum, size) => sum + size, 0) / sizes.length;
  },

  createTile({ x, y, z }) {
    const density = Math.min(window.devicePixelRatio, 2);
    const canvas = element("canvas", { width: Math.round(TILE * density), height: Math.round(TILE * density) });
    const down = this.scene.crs.pixelsPerRow * 2 ** z;
    const across = down * DATA.plane.aspect;
    const view = {
      left: (x * TILE) / across,
      top: (y * TILE) / down,
      right: ((x + 1) * TILE) / across,
      bottom: ((y + 1) * TILE) / down,
    };
    const context = canvas.getContext("2d");
    context.scale(canvas.width / TILE, canvas.height / TILE);
    this.paint(context, view, new DOMMatrix([across, 0, 0, down, -x * TILE, -y * TILE]));
    return canvas;
  },

  paint(context, view, toPixels) {
    const { countries, border, states, regions, outlined } = this.scene;
    const pathOf = (shapes) => {
      const path = new Path2D();
      for (const shape of shapes) {
        const meets = shape.left <= view.right && shape.right >= view.left;
        if (meets && shape.top <= view.bottom && shape.bottom >= view.top) path.addPath(shape.path, toPixels);
      }
      return path;
    };
    const stroke = (path, strokeStyle, lineWidth) => {
      Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).stroke(path);
    };
    const [land, study] = [pathOf(countries.values()), pathOf(border.values())];
    context.fillStyle = "#eeeeec";
    context.fill(land, "evenodd");
    context.save();
    if (border.size) {
      stroke(land, "#bdbdbd", 1);
      context.clip(study, "evenodd");
    } else {
      const grid = new Path2D();
      grid.addPath(new Path2D(`M0 0H${DATA.plane.width}V${DATA.plane.height}H0Z`), toPixels);
      context.clip(grid);
    }
    context.fillStyle = context.createPattern(HATCH, "repeat");
    context.fillRect(0, 0, TILE, TILE);
    this.paintCells(context, view, toPixels);
    context.restore();
    if (regions.size < 100 || this.regionSize * toPixels.d > SMALLEST_REGION) {
      stroke(pathOf(regions.values()), "#4a4a4a99", 0.6);
    }
    stroke(pathOf(states.values()), "#4a4a4a", 0.8);
    stroke(border.size ? study : land, "#222222", border.size ? 1.2 : 0.7);
    if (outlined) {
      stroke(pathOf([outlined]), "white", 5);
      stroke(pathOf([outlined]), "#005a9c", 2.5);
    }
  },

  paintCells(context, view, toPixels) {
    const { canvas } = this.scene.picture;
    const { stride } = DATA.cells;
    const [left, top] = [view.left, view.top].map((at) => Math.max(Math.floor(at / stride), 0));
    const width = Math.min(Math.ceil(view.right / stride), canvas.width) - left;
    const height = Math.min(Math.ceil(view.bottom / stride), canvas.height) - top;
    if (width <= 0 || height <= 0) return;
    context.transform(toPixels.a, 0, 0, toPixels.d, toPixels.e, toPixels.f);
    context.rect(0, 0, DATA.plane.width, DATA.plane.height); // The last block of a thinned grid may be a part of one.
    context.clip();
    context.scale(stride, stride);
    context.imageSmoothingEnabled = false;
    context.drawImage(canvas, left, top, width, height, left, top, width, height);
  },
});
