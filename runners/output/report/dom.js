// Making elements and writing numbers, for reports and for the page of `planfront app`.
"use strict";

const byId = (id) => document.getElementById(id);

// Strings become text nodes, so users' names are never read as HTML.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const note = (text) => make("p", { className: "note" }, text);

function makeTable(columns, isNumber, rows) {
  const row = (tag, cells) => make("tr", {}, ...cells.map((cell, at) => make(tag, { className: isNumber[at] ? "n" : "" }, cell)));
  const body = make("tbody", {}, ...rows.map((cells) => row("td", cells)));
  return make("div", { className: "scroll" }, make("table", {}, make("thead", {}, row("th", columns)), body));
}

// As `label` in models/picture.py.
const label = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

// As `number` in data/wording.py. Formats are kept, since making one is slow.
const formats = new Map();
function number(value, digits = 6) {
  const size = Math.abs(value);
  if (value && (size < 1e-4 || size >= 1e15)) return Number(value.toPrecision(digits)).toExponential();
  const decimals = Math.max(0, digits - 1 - Math.floor(Math.log10(size || 1)));
  if (!formats.has(decimals)) formats.set(decimals, new Intl.NumberFormat("en", { maximumFractionDigits: decimals }));
  return formats.get(decimals).format(value || 0);
}
