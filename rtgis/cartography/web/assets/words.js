// Words and numbers in the page's language. Text only ever enters the page as text, never as HTML.

const LANGUAGE = document.documentElement.lang;
const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function say(key, values = {}) {
  return DATA.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function fixed(value, decimals) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString(LANGUAGE, { ...digits, useGrouping: Math.abs(value) >= 10000 });
}

function number(value) {
  if (value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e9)) {
    const useGrouping = Math.abs(value) >= 10000;
    return value.toLocaleString(LANGUAGE, { maximumSignificantDigits: DATA.digits, useGrouping });
  }
  const [mantissa, power] = value.toExponential(DATA.digits - 1).split("e");
  const raised = [...String(Number(power))].map((sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);
  return `${number(Number(mantissa))}×10${raised.join("")}`;
}

/** Return a value of a continuous layer with its unit. */
function amount(layer, value) {
  const isTrace = layer.percent && value > 0 && value < 1e-5;
  const digits = isTrace ? `<\u00a0${number(0.001)}` : number(layer.percent ? 100 * value : value);
  return layer.unit ? `${digits}\u00a0${layer.unit}` : digits;
}

function position([lon, lat]) {
  const decimals = DATA.plane.metres < 200 ? 5 : 4;
  const east = `${fixed(Math.abs(lon), decimals)}°\u00a0${say(lon < 0 ? "web_west" : "web_east")}`;
  return `${east}, ${fixed(Math.abs(lat), decimals)}°\u00a0${lat < 0 ? "S" : "N"}`;
}
