// The page: its map, its choice of scenario and layer, and the place that was asked for.

const LARGEST_CELL = 300; // Pixels, at the closest zoom.

class Page {
  async open() {
    const names = Object.keys(DATA.shapes);
    const shapes = await Promise.all(names.map((name) => unpackShapes(DATA.shapes[name])));
    this.scene = Object.fromEntries(names.map((name, index) => [name, shapes[index]]));
    Object.assign(this, await unpackPlaces(), { globe: await loadGlobe(), cells: await Cells.load() });
    this.probe = element("canvas").getContext("2d");
    this.offerChoices();
    await this.showLayer();
    this.makeMap();
    const search = new SearchBox({
      find: (text) => matchesOf(text, this.places, this.globe, this.cells),
      describe: (place) => this.surroundingsOf(place),
      choose: (place) => this.goTo(place),
    });
    if (search.input.value) search.search(); // It was typed while the page loaded.
    document.body.dataset.ready = "";
  }

  get folder() {
    return DATA.folders[byId("folder").selectedIndex];
  }

  get layer() {
    return this.folder.layers.find(({ key }) => key === byId("layer").value);
  }

  offerChoices() {
    byId("folder").append(...DATA.folders.map(({ name }) => new Option(name)));
    byId("folder-choice").hidden = DATA.folders.length < 2;
    this.offerLayers();
    byId("folder").addEventListener("change", () => {
      this.offerLayers();
      this.showLayer();
    });
    byId("layer").addEventListener("change", () => this.showLayer());
  }

  /** List the scenario's layers, and stay with the kind that is shown if it has one. */
  offerLayers() {
    const mapped = this.folder.layers.filter((layer) => layer.caption);
    const groups = [...new Set(mapped.map((layer) => layer.group))].map((label) => {
      const members = mapped.filter((layer) => layer.group === label);
      return element("optgroup", { label }, ...members.map(({ title, key }) => new Option(title, key)));
    });
    byId("layer").replaceChildren(...groups);
    byId("layer").value = (mapped.find(({ kind }) => kind === this.shown?.kind) ?? mapped[0]).key;
  }

  async showLayer() {
    const { layer } = this;
    const picture = await pictureOf(layer, this.cells);
    if (layer !== this.layer) return; // Another was chosen meanwhile.
    this.shown = layer;
    this.scene.picture = picture;
    showLegend(layer, picture);
    byId("caption").textContent = layer.caption;
    this.tiles?.redraw();
    this.townNames?.show();
    if (this.place) await this.tell(this.place);
    byId("map").dataset.layer = layer.key;
  }

  makeMap() {
    const { view, width, height } = DATA.plane;
    const crs = (this.scene.crs = planeCrs(byId("map"), this.globe));
    const zoomOfWhole = Math.log2(Math.min((view[2] - view[0]) / width, (view[3] - view[1]) / height));
    const map = L.map("map", {
      crs,
      center: [(view[1] + view[3]) / 2, (view[0] + view[2]) / 2],
      zoom: 0,
      minZoom: Math.min(Math.round(zoomOfWhole), -1),
      maxZoom: Math.max(Math.ceil(Math.log2(LARGEST_CELL / (crs.pixelsPerRow * this.cells.stride))), 2),
      keyboardPanDelta: 40,
      fadeAnimation: false,
      attributionControl: false,
      zoomControl: false,
    });
    L.control.zoom({ zoomInTitle: say("web_zoom_in"), zoomOutTitle: say("web_zoom_out") }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    this.map = map;
    new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(byId("map")); // Legends differ in height.
    this.tiles = new MapTiles(this.scene).addTo(map);
    this.townNames = new TownNames(map, this.scene, this.cells, this.places);
    this.townNames.show();
    this.marker = L.circleMarker([0, 0], { radius: 6, color: "white", fillColor: "#005a9c", fillOpacity: 1, weight: 2 });
    this.marker.options.interactive = false;
    this.bubble = L.tooltip({ direction: "top", offset: [0, -8], permanent: true, opacity: 1 });
    const ask = ({ lng, lat }) => this.tell({ x: lng, y: lat, region: null });
    map.on("click", (event) => ask(event.latlng));
    byId("map").addEventListener("keydown", (event) => {
      if (event.target !== byId("map") || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      ask(map.getCenter());
    });
  }

  /** Return the number of the shape that holds a point, or undefined. */
  shapeAt(shapes, { x, y }) {
    for (const [number, { left, top, right, bottom, path }] of shapes) {
      const isNear = x >= left && x <= right && y >= top && y <= bottom;
      if (isNear && this.probe.isPointInPath(path, x, y, "evenodd")) return number;
    }
    return undefined;
  }

  /** Return what tells a place from its namesakes: the region around it, or its code if it is one. */
  surroundingsOf(place) {
    if (place.region !== null) return say("web_region", { code: place.detail });
    return place.detail || (this.regions[this.shapeAt(this.scene.regions, place)]?.name ?? "");
  }

  goTo(place) {
    const shape = this.scene.regions.get(place.region);
    const closest = Math.min(this.map.getMaxZoom(), Math.max(this.map.getZoom(), 2));
    if (shape) this.map.fitBounds(L.latLngBounds([shape.top, shape.left], [shape.bottom, shape.right]).pad(0.1));
    else if (this.cells.at(place)) this.map.setView([place.y, place.x], closest, { animate: false });
    byId("map").scrollIntoView({ block: "nearest" });
    this.tell(place);
  }

  async tell(place) {
    const { folder, layer, cells, globe } = this;
    this.place = place;
    const surroundings = this.surroundingsOf(place);
    const { parts, brief } = await answerFor(place, { folder, current: layer, cells, globe, surroundings });
    if (place !== this.place || layer !== this.layer) return;
    byId("answer").replaceChildren(...parts);
    this.marker.setLatLng([place.y, place.x]).addTo(this.map);
    this.bubble.setLatLng([place.y, place.x]).setContent(element("span", {}, brief)).addTo(this.map);
    const outlined = this.scene.regions.get(place.region);
    if (outlined !== this.scene.outlined) {
      this.scene.outlined = outlined;
      this.tiles.redraw();
    }
  }
}

new Page().open().catch((error) => {
  byId("failure").hidden = false;
  throw error;
});
