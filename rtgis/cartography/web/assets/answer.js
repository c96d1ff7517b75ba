// The values of a place, in words.

const paragraph = (text, className = "") => element("p", { className }, text);

/** Return the gist of a case's readings: the design motion against the reference, and the zones. */
function gistOf(folder, readings) {
  const [design, reference] = [folder.design, folder.reference].map((key) => readings.find((one) => one.layer.key === key));
  const sentences = [];
  if (design?.isNumber) {
    const measure = folder.measure ? ` (${folder.measure})` : "";
    sentences.push(say("web_design", { value: design.words + measure }));
    if (reference?.value > 0) {
      const change = Math.round(100 * (design.value / reference.value - 1));
      const key = change === 0 ? "web_same" : change < 0 ? "web_less" : "web_more";
      sentences.push(say(key, { percent: fixed(Math.abs(change), 0), value: reference.words }));
      if (folder.factor) sentences.push(folder.factor);
    }
  } else if (design) {
    sentences.push(`${design.layer.short}: ${design.words}.`);
  }
  const zones = readings.filter((one) => one.layer.notable.length);
  return [...sentences, ...zones.map((one) => `${one.layer.short}: ${one.words}.`)].join(" ");
}

function listOf(readings, current) {
  const rows = readings.map(({ layer, value, words }) => {
    const shown = element("data", { value: Number.isNaN(value) ? "" : value }, words);
    const row = element("div", {}, element("dt", {}, layer.title), element("dd", {}, shown));
    row.dataset.layer = layer.key;
    row.classList.toggle("current", layer === current);
    return row;
  });
  return element("dl", {}, ...rows);
}

/** Return sentences on a whole region: its people, and how far its motions range. */
async function regionSentences(folder, region) {
  const { people, ranges } = DATA.regions;
  const sentences = [];
  for (const [which, packed] of Object.entries(people[folder.design] ?? {})) {
    const count = (await integersOf(packed))[region];
    if (count >= 0) sentences.push(say(`web_people_${which}`, { count: fixed(count, 0) }));
  }
  for (const layer of folder.layers.filter(({ key }) => key in ranges)) {
    const ends = await Promise.all(ranges[layer.key].map(integersOf));
    const [least, most] = ends.map((ranks) => valueOfRank(ranks[region]));
    if (Number.isNaN(least)) continue;
    sentences.push(say("web_range", { layer: layer.short, least: number(least), most: amount(layer, most) }));
  }
  return sentences;
}

/** Return the sentence that says what the values are of: a town itself, or a cell. */
function sourceOf(place, cell, globe) {
  if (cell.isTown) return say("web_town", { position: position(globe.lonLat(place.x, place.y)) });
  const key = cell.size > 1 ? "web_nearby_cell" : place.region === null ? "web_cell" : "web_region_cell";
  return say(key, { position: position(globe.lonLat(cell.col + 0.5, cell.row + 0.5)) });
}

/** Return the paragraph that says that a town lies on the zone's edge, if it does. */
function edgeOf(folder, cell) {
  const edges = Object.entries((cell.isTown && DATA.towns.edges[folder.design]) || {});
  return edges.filter(([, towns]) => towns.includes(cell.index)).map(([sentence]) => paragraph(sentence, "edge"));
}

/** Return the elements that tell of a *place*, and the words for the *current* layer alone. */
async function answerFor(place, { folder, current, cells, globe, surroundings }) {
  const parts = [element("h2", {}, place.name ?? say("web_point"))];
  if (surroundings) parts.push(paragraph(surroundings, "where"));
  if (place.region !== null) parts.push(paragraph((await regionSentences(folder, place.region)).join(" "), "region"));
  const cell = cells.at(place);
  const readings = cell ? await Promise.all(folder.layers.map((layer) => readCell(layer, cell))) : [];
  if (readings.every(({ words }) => words === NO_DATA.label)) {
    const nothing = say(place.region === null ? "web_nothing_here" : "web_nothing_at_mark");
    return { parts: [...parts, paragraph([nothing, place.hint ?? ""].join(" "))], brief: NO_DATA.label };
  }
  parts.push(paragraph(sourceOf(place, cell, globe), "where cell"), paragraph(gistOf(folder, readings), "gist"));
  parts.push(...edgeOf(folder, cell), listOf(readings, current));
  return { parts, brief: readings.find(({ layer }) => layer === current).words };
}
