// How often each zone takes each use among the plans that the limits leave: what is safe to decide now.
"use strict";

const HOW_OFTEN = [
  ["never", "#f1f3f5"], ["under a third", "#c6dbef"], ["up to two thirds", "#7fb8da"],
  ["over two thirds", "#3585c0"], ["always", "#08306b"],
];
const pale = (colour) => `${colour}55`;

class FrontMap {
  constructor(front) {
    const { table, uses, periods, given } = front.map;
    const { keys, names, kinds } = front.decisions;
    Object.assign(this, { front, uses, given, map: new ShapeMap(byId("front-map"), table) });
    const placesOf = (listed) => new Map(listed.map((name, at) => [name, at]));
    const [zones, ofUse] = [placesOf(this.map.outlines.names), placesOf(uses.map(([name]) => name))];
    this.count = zones.size;
    const share = front.decisions.amounts.indexOf("share");
    const cell = (zone, use) => zones.get(zone) * uses.length + ofUse.get(use);
    this.cells = names.map((name, at) => (kinds[at] === share ? cell(name[0], name[1]) : -1));
    this.periods = names.map((name) => Math.max(0, periods.indexOf(name[keys.indexOf("period")])));
    this.given = given.map(([zone, use]) => cell(zone, use));
    this.subject = this.addMenu("Show", ["what is settled", ...uses.map(([name]) => name)]);
    this.period = periods.length ? this.addMenu("Period", periods) : { selectedIndex: 0 };
    byId("agreement").hidden = false;
  }

  addMenu(title, options) {
    const menu = make("select", { onchange: () => this.draw() }, ...options.map((name) => make("option", {}, name)));
    byId("map-menus").append(make("label", {}, `${title} `, menu));
    return menu;
  }

  update(plans) {
    if (plans === this.plans) return;
    this.plans = plans;
    this.draw();
  }

  draw() {
    const { plans, uses, cells, periods } = this;
    const [taken, period, subject] = [new Uint32Array(this.count * uses.length), this.period.selectedIndex, this.subject.selectedIndex - 1];
    for (const plan of plans) {
      this.front.eachDecision(plan, (decision, amount) => {
        if (cells[decision] >= 0 && periods[decision] === period && amount > this.front.map.least) taken[cells[decision]]++;
      });
    }
    for (const cell of this.given) taken[cell] = plans.length;
    const rows = Array.from({ length: this.count }, (_, zone) => taken.subarray(zone * uses.length, (zone + 1) * uses.length));
    const isSettled = (row) => row.every((count) => count === 0 || count === plans.length);
    const said = (row) => uses.flatMap(([name], k) => (row[k] ? [`${name} in ${number(row[k])}`] : [])).join(", ") || "no use in any";
    const notes = new Proxy({}, { get: (_, zone) => `${said(rows[zone])} of ${number(plans.length)} plans` });
    let legend, kinds;
    if (subject >= 0) {
      const band = (share) => (share === 0 ? 0 : share === 1 ? 4 : share < 1 / 3 ? 1 : share <= 2 / 3 ? 2 : 3);
      [legend, kinds] = [HOW_OFTEN, rows.map((row) => band(row[subject] / plans.length))];
    } else {
      const open = uses.map(([name, colour]) => [`undecided, most often ${name}`, pale(colour)]);
      legend = [...uses.map(([name, colour]) => [`always ${name}`, colour]), ["never used", "#e4e4e4"], ...open];
      kinds = rows.map((row) => {
        const most = Math.max(...row);
        return most ? row.indexOf(most) + (isSettled(row) ? 0 : uses.length + 1) : uses.length;
      });
    }
    byId("front-map").hidden = !plans.length;
    byId("settled").textContent = plans.length
      ? `${number(rows.filter(isSettled).length)} of ${number(this.count)} zones have the same uses in ${plans.length === 1 ? "the one plan" : `all ${number(plans.length)} plans`} within your limits.`
      : "No plan is within your limits.";
    if (plans.length) this.map.show({ title: "How often each zone takes each use", legend, kinds, notes });
  }
}
