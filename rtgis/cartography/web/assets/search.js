// Finding a place by its name, or by its longitude and latitude.

const MOST_MATCHES = 40;
const UMLAUTS = { ä: "ae", ö: "oe", ü: "ue" };

/** Return a name without case and accents, as words that each follow a space. */
function fold(name) {
  const plain = name.toLowerCase().replaceAll("ß", "ss").replaceAll("ı", "i").normalize("NFKD").replace(/\p{M}/gu, "");
  return ` ${plain.replace(/[^\p{L}\p{N}]+/gu, " ").trim()}`;
}

function spellings(name) {
  return [...new Set([fold(name), fold(name.toLowerCase().replace(/[äöü]/g, (letter) => UMLAUTS[letter]))])];
}

/** Return how well a place fits a folded query: 0 is best, and -1 is not at all. */
function rankOf(place, query) {
  place.own ??= spellings(place.name);
  place.other ??= place.otherNames ? place.otherNames.split("|").map(fold) : [];
  place.key ??= place.region === null ? "" : fold(place.detail);
  return [
    place.own.includes(query) || place.key === query,
    place.other.includes(query),
    place.own.some((name) => name.startsWith(query)),
    place.own.some((name) => name.includes(query)),
    place.own.some((name) => name.includes(query.trim())),
    place.key.startsWith(query),
  ].indexOf(true);
}

/** Return the longitude and latitude in a text such as "6.08, 50.78" or "6,08 50,78", or null. */
function coordinatesIn(text) {
  const found =
    text.match(/^\s*(-?\d+(?:\.\d+)?)\s*[,;\s]\s*(-?\d+(?:\.\d+)?)\s*$/) ??
    text.match(/^\s*(-?\d+(?:,\d+)?)(?:\s*;\s*|,?\s+)(-?\d+(?:,\d+)?)\s*$/);
  const [lon, lat] = found ? found.slice(1).map((digits) => Number(digits.replace(",", "."))) : [];
  return Math.abs(lon) <= 360 && Math.abs(lat) <= 90 ? [lon, lat] : null;
}

/** Return the place at typed coordinates. If only the swapped ones lie on the map, it says so and they follow. */
function pointsAt([lon, lat], globe, cells) {
  const pointAt = (lonLat) => ({ ...globe.point(lonLat), name: position(lonLat), region: null });
  const typed = pointAt([lon, lat]);
  const swapped = Math.abs(lon) <= 90 && pointAt([lat, lon]);
  if (cells.at(typed) || !swapped || !cells.at(swapped)) return [typed];
  return [{ ...typed, hint: say("web_swapped") }, { ...swapped, detail: say("web_swapped_back") }];
}

function matchesOf(text, places, globe, cells) {
  const query = fold(text);
  const ranked = places.map((place) => ({ place, rank: query.trim() ? rankOf(place, query) : -1 }));
  const found = ranked.filter(({ rank }) => rank >= 0).sort((one, other) => one.rank - other.rank);
  const lonLat = coordinatesIn(text);
  return [...(lonLat ? pointsAt(lonLat, globe, cells) : []), ...found.slice(0, MOST_MATCHES).map(({ place }) => place)];
}

/** The search box and its list. *find* gives the matches of a text, *describe* tells namesakes apart. */
class SearchBox {
  constructor({ find, describe, choose }) {
    Object.assign(this, { find, describe, choose, input: byId("search"), list: byId("matches"), matches: [] });
    this.input.addEventListener("input", () => this.search());
    this.input.addEventListener("keydown", (event) => this.press(event));
    this.input.addEventListener("blur", () => this.offer([]));
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // The box keeps the focus.
  }

  search() {
    this.offer(this.find(this.input.value));
    byId("no-match").textContent = this.input.value.trim() && !this.matches.length ? say("web_no_match") : "";
  }

  offer(matches) {
    this.matches = matches;
    const options = matches.map((place, number) => {
      const option = element("li", { id: `match-${number}` }, place.name, " ", element("small", {}, this.describe(place)));
      option.setAttribute("role", "option");
      option.addEventListener("click", () => this.take(place));
      return option;
    });
    this.list.replaceChildren(...options);
    this.list.hidden = !matches.length;
    this.input.setAttribute("aria-expanded", matches.length > 0);
    this.mark(0);
  }

  mark(number) {
    const options = [...this.list.children];
    this.marked = number;
    options.forEach((option, index) => option.setAttribute("aria-selected", index === number));
    this.input.setAttribute("aria-activedescendant", options[number]?.id ?? "");
    options[number]?.scrollIntoView({ block: "nearest" });
  }

  take(place) {
    if (place.index !== undefined) this.input.value = place.name;
    this.offer([]);
    this.choose(place);
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    if (event.key === "Escape") return this.offer([]);
    const wasOpen = this.matches.length > 0;
    if (!wasOpen) this.search();
    const count = this.matches.length;
    if (count && !step) this.take(this.matches[this.marked]);
    else if (count && wasOpen) this.mark((this.marked + step + count) % count);
  }
}
