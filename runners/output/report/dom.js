// Making elements.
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
