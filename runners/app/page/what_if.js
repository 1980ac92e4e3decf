// What to find, and the changes to try. Each tab has its own, and keeps them through a reload.
"use strict";

const MOST_ROWS_SHOWN = 100;
const COMBINED = { balanced: "a balance of all goals", expected_utility: "the best expected utility" };

class WhatIf {
  constructor(input, findings, run) {
    Object.assign(this, { findings, key: `changes ${TOKEN} ${input.number}` });
    this.changes = new Map(JSON.parse(sessionStorage.getItem(this.key)));
    const { objectives, tables, isSolverWorkbook } = findings;
    byId("aim-label").hidden = objectives.length < 2 && !findings.combined.length;
    byId("front-task").hidden = objectives.length < 2 && !isSolverWorkbook;
    this.showTraded();
    byId("figures").hidden = !tables.length;
    byId("table").replaceChildren(...tables.map(({ name }) => option(name)));
    byId("find").value = "";
    byId("table").onchange = byId("find").oninput = () => this.showCells();
    const order = (task) => ({ task, settings: Object.fromEntries(this.changes), gap: Number(byId("gap").value) });
    byId("solve").onclick = action(() => run(order("solve")));
    byId("pareto").onclick = action(() => {
      const asked = order("pareto");
      delete asked.settings.objective;
      return run({ ...asked, objectives: this.traded() });
    });
    this.showFields();
  }

  showTraded() {
    const { objectives, isSolverWorkbook } = this.findings;
    const box = ({ name, isTraded }) => make("label", {}, make("input", { type: "checkbox", value: name, checked: isTraded }), " ", name);
    const { sense, name } = objectives[0] ?? {};
    const cells = make("label", {}, "the cells ", make("input", { value: `${sense}:${name}`, size: 28 }));
    const hint = note("Add another after a comma, such as min:B7 or max:B7.");
    byId("traded").replaceChildren(make("legend", {}, "Between"), ...(isSolverWorkbook ? [cells, hint] : objectives.map(box)));
  }

  traded() {
    const { objectives, isSolverWorkbook } = this.findings;
    const inputs = [...byId("traded").querySelectorAll("input")];
    const names = isSolverWorkbook ? inputs[0].value.split(",") : inputs.filter(({ checked }) => checked).map(({ value }) => value);
    if (names.length < 2) throw new Error(`A trade-off needs at least two ${isSolverWorkbook ? "cells" : "objectives"}.`);
    const isUsual = !isSolverWorkbook && inputs.every(({ checked }, at) => checked === objectives[at].isTraded);
    return isUsual ? "" : names.join(",");
  }

  // A box or menu for one name of --set.
  control(name, saved, { choices = [], ...properties }, control = undefined) {
    const listed = [...new Set([...choices, saved])].map((choice) => option(choice));
    control ??= choices.length ? make("select", properties, ...listed) : make("input", properties);
    control.value = this.changes.get(name) ?? saved;
    control.classList.toggle("changed", this.changes.has(name));
    control.oninput = () => {
      control.value.trim() === saved ? this.changes.delete(name) : this.changes.set(name, control.value.trim());
      control.classList.toggle("changed", this.changes.has(name));
      this.showChanges();
    };
    return control;
  }

  showFields() {
    const { objectives, combined, chosen, settings } = this.findings;
    const aims = objectives.map(({ name, sense }) => option(name, `the ${sense === "min" ? "least" : "most"} ${name}`));
    byId("aim").replaceChildren(...combined.map((name) => option(name, COMBINED[name])), ...aims);
    this.control("objective", chosen, {}, byId("aim"));
    const field = (title, control, about) => make("label", {}, title, control, make("span", { className: "note" }, about));
    const group = (title, fields) => (fields.length ? [make("h3", {}, title), make("div", { className: "fields" }, ...fields)] : []);
    const limits = objectives.map(({ name, sense, unit, limit }) =>
      field(`${name}, at ${sense === "min" ? "most" : "least"}`, this.control(`limit.${name}`, limit, { placeholder: "no limit" }), unit),
    );
    const own = settings.map(({ name, value, about, unit, choices }) => field(name, this.control(name, value, { choices }), about + (unit && ` (${unit})`)));
    byId("limit-fields").replaceChildren(...group("Limits", limits));
    byId("setting-fields").replaceChildren(...group("Settings", own));
    this.showCells();
    this.showChanges();
  }

  showCells() {
    const table = this.findings.tables[byId("table").selectedIndex];
    if (!table) return;
    const sought = byId("find").value.trim().toLowerCase();
    const found = table.rows.filter(([, keys]) => keys.join(" ").toLowerCase().includes(sought));
    const rows = found.slice(0, MOST_ROWS_SHOWN).map(([start, keys, values]) => [
      ...keys,
      ...table.columns.map(({ name, choices, about }, at) =>
        this.control(name ? `${start}.${name}` : start, values[at], { choices, title: about, ariaLabel: `${name || "value"} of ${keys.filter(Boolean).join(", ")}` }),
      ),
    ]);
    const headings = [...table.keys, ...table.columns.map(({ name, unit }) => (name || "value") + (unit && ` (${unit})`))];
    const cut = table.count > table.rows.length ? ` Only the first ${number(table.rows.length)} can be changed here.` : "";
    byId("table-about").textContent = table.about + (rows.length < table.count ? ` Showing ${number(rows.length)} of ${counted(table.count, "row")}.${cut}` : "");
    byId("cells").replaceChildren(makeTable(headings, [], rows));
  }

  showChanges() {
    sessionStorage.setItem(this.key, JSON.stringify([...this.changes]));
    const undo = (name) => () => {
      this.changes.delete(name);
      this.showFields();
      byId("what-if").querySelector("summary").focus();
    };
    const chips = [...this.changes].map(([name, value]) => {
      const said = `${name} = ${value || "blank"}`;
      return make("li", {}, make("button", { className: "changed", onclick: undo(name), ariaLabel: `Undo ${said}` }, `${said} ✕`));
    });
    byId("changes").hidden = !chips.length;
    byId("changes").replaceChildren(note("The next run has these changes. Your files stay as they are."), make("ul", {}, ...chips), this.again());
  }

  // The buttons at the top may be a long way off by now.
  again() {
    const twin = (id) => make("button", { className: "primary", onclick: () => byId(id).click() }, `${byId(id).textContent} with these`);
    return make("p", { className: "controls" }, twin("solve"), ...(byId("front-task").hidden ? [] : [twin("pareto")]));
  }
}
