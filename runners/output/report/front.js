// The controls of a front: limits, the list of plans, and which plans are shown. Plans are counted from 0.
"use strict";

const PAGE_LENGTH = 8;

class Explorer {
  constructor(front) {
    this.front = front;
    this.unproved = new Set(front.unproved);
    this.chart = new FrontChart(byId("front"), front);
    this.map = front.map && new FrontMap(front);
    this.balanced = this.shown = front.order[0];
    this.compared = null;
    this.sortedBy = null;
    this.sorted = front.points.map((_, plan) => plan);
    this.limits = [];
    this.limitSetters = front.objectives.map((objective, at) => this.addLimit(objective, at));
    if (front.objectives.length === 3) ["Across", "Up", "Colour"].forEach((name, axis) => this.addAxis(name, axis));
    this.addButtons();
    this.resetLimits();
    this.choose(this.balanced);
    this.paint();
    this.chart.listen((plan) => this.choose(plan), () => this.repaint());
  }

  // The slider steps through the values on the front, stricter to the right. Any number can be typed.
  addLimit({ name, sign, values, digits }, at) {
    const bound = sign > 0 ? "at least" : "at most";
    const slider = make("input", { type: "range", min: 0, max: values.length - 1, ariaLabel: `${name} ${bound}` });
    const box = make("input", { type: "number", step: "any" });
    const rounded = (value) => Number(number(value, digits).replaceAll(",", ""));
    const set = (limit) => {
      this.limits[at] = limit;
      const first = values.findIndex((value) => sign * (value - limit) >= 0);
      slider.value = first < 0 ? values.length - 1 : first;
      slider.ariaValueText = number(limit, digits);
      box.value = values.includes(limit) ? rounded(limit) : limit;
    };
    slider.oninput = () => {
      set(values[slider.valueAsNumber]);
      this.filter();
    };
    slider.onpointerdown = () => (this.isDragging = true); // the chart then draws less, to keep up
    slider.onpointerup = slider.onpointercancel = slider.onchange = () => {
      this.isDragging = false;
      this.repaint();
    };
    box.onchange = () => {
      const typed = box.valueAsNumber;
      // A value copied from the page admits the plan that it was rounded from.
      const copied = values.find((value) => rounded(value) === typed && sign * (value - typed) < 0);
      set(Number.isFinite(typed) ? (copied ?? typed) : values[0]);
      this.filter();
    };
    const title = make("span", {}, name, " ", make("span", { className: "note" }, bound));
    byId("limits").append(make("div", { className: "limit" }, make("label", {}, title, box), slider));
    return set;
  }

  addAxis(title, axis) {
    const menu = make("select", {}, ...this.front.objectives.map(({ name }) => make("option", {}, name)));
    menu.selectedIndex = axis;
    menu.onchange = () => {
      this.chart.setAxis(axis, menu.selectedIndex);
      byId("axes").querySelectorAll("select").forEach((each, at) => (each.selectedIndex = this.chart.axes[at]));
      this.repaint();
    };
    byId("axes").append(make("label", {}, `${title} `, menu));
  }

  addButtons() {
    const typed = ({ target }) => (this.front.points[target.valueAsNumber - 1] ? target.valueAsNumber - 1 : null);
    byId("shown").onchange = (event) => this.choose(typed(event) ?? this.shown);
    byId("compared").onchange = (event) => this.compare(typed(event));
    byId("pin").onclick = () => this.compare(this.compared === null ? this.shown : null);
    byId("to-balanced").onclick = () => this.choose(this.balanced);
    byId("previous").onclick = () => this.step(-1);
    byId("next").onclick = () => this.step(1);
    byId("reset").onclick = () => this.resetLimits();
    byId("page-back").onclick = () => this.showList(this.page - 1);
    byId("page-on").onclick = () => this.showList(this.page + 1);
    byId("details").onclick = ({ target }) => target.id === "nearest" && this.choose(Number(target.value));
    byId("front").onkeydown = (event) => {
      const by = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (!by) return;
      event.preventDefault();
      this.step(by);
    };
  }

  resetLimits() {
    this.limitSetters.forEach((set, at) => set(this.front.objectives[at].values[0]));
    this.filter();
  }

  filter() {
    const { points, objectives } = this.front;
    this.isAcceptable = points.map((point) => objectives.every(({ sign }, at) => sign * (point[at] - this.limits[at]) >= 0));
    this.listed = this.sorted.filter((plan) => this.isAcceptable[plan]);
    const count = this.listed.length;
    const plans = `${number(count)} of ${number(points.length)} ${points.length === 1 ? "plan" : "plans"}`;
    byId("count").textContent = `${plans} ${count === 1 ? "meets" : "meet"} these limits.`;
    this.update();
  }

  sort(at) {
    const { points, objectives } = this.front;
    this.sortedBy = at;
    this.sorted.sort((a, b) => (at === null ? 0 : objectives[at].sign * (points[b][at] - points[a][at])) || a - b);
    this.filter();
    this.showList(0);
  }

  // The next acceptable plan in the order of the list, if there is one.
  neighbour(by) {
    let at = this.sorted.indexOf(this.shown) + by;
    while (at in this.sorted && !this.isAcceptable[this.sorted[at]]) at += by;
    return this.sorted[at];
  }

  step(by) {
    this.choose(this.neighbour(by) ?? this.shown);
  }

  choose(plan) {
    this.shown = plan;
    showPlan(this.front, plan);
    this.compare(this.compared);
  }

  compare(plan) {
    this.compared = plan;
    showComparison(this.front, this.shown, plan);
    this.update();
  }

  update() {
    const { shown, compared } = this;
    const tags = [];
    if (shown === this.balanced) tags.push(" ", make("span", { className: "tag" }, "balanced"));
    if (this.unproved.has(shown)) tags.push(" ", make("span", { className: "tag outside" }, "not proved Pareto-optimal"));
    if (!this.isAcceptable[shown]) tags.push(" ", make("span", { className: "tag outside" }, "outside your limits"));
    byId("plan-title").replaceChildren(`Plan ${shown + 1}`, ...tags);
    byId("shown").value = shown + 1;
    byId("compared").value = compared === null ? "" : compared + 1;
    byId("pin").textContent = compared === null ? "Keep to compare" : "Stop comparing";
    byId("previous").disabled = this.neighbour(-1) === undefined;
    byId("next").disabled = this.neighbour(1) === undefined;
    this.showList(Math.floor(Math.max(0, this.listed.indexOf(shown)) / PAGE_LENGTH));
    this.repaint();
  }

  showList(page) {
    const { points, objectives } = this.front;
    const [first, list] = [page * PAGE_LENGTH, byId("list")];
    const plans = this.listed.slice(first, first + PAGE_LENGTH);
    const heading = (name, at) => make("button", { title: "Sort, best first", onclick: () => this.sort(at) }, name, this.sortedBy === at ? " ▾" : "");
    const columns = [heading("plan", null), ...objectives.map(({ name }, at) => heading(name, at)), ""];
    const compare = (plan) => (event) => {
      event.stopPropagation();
      this.compare(plan);
    };
    const rows = plans.map((plan) => [
      make("button", { ariaLabel: `Show plan ${plan + 1}` }, `${plan + 1}${this.unproved.has(plan) ? "?" : ""}${plan === this.balanced ? " ★" : ""}`),
      ...objectives.map(({ digits }, at) => number(points[plan][at], digits)),
      make("button", { ariaLabel: `Compare with plan ${plan + 1}`, onclick: compare(plan) }, "compare"),
    ]);
    const focused = [...list.querySelectorAll("button")].indexOf(document.activeElement);
    list.replaceChildren(makeTable(columns, columns.map((_, at) => at > 0), rows));
    list.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
    list.querySelectorAll("tbody tr").forEach((row, at) => {
      row.classList.toggle("current", plans[at] === this.shown);
      row.onclick = () => this.choose(plans[at]);
    });
    this.page = page;
    byId("page").textContent = plans.length ? `${number(first + 1)}–${number(first + plans.length)} of ${number(this.listed.length)}` : "";
    byId("page-back").disabled = page === 0;
    byId("page-on").disabled = first + PAGE_LENGTH >= this.listed.length;
  }

  // Many moves of a slider make one drawing.
  repaint() {
    this.frame ||= requestAnimationFrame(() => this.paint());
    byId("front").ariaBusy = "true";
  }

  paint() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    byId("thinned").textContent = this.chart.draw(this);
    this.map?.update(this.listed);
    byId("front").ariaBusy = "false";
  }
}

readFront()
  .then((front) => {
    byId("explorer").hidden = false;
    new Explorer(front);
    byId("loading").hidden = true;
    fitToScreen();
  })
  .catch((error) => {
    byId("loading").textContent = `The plans cannot be shown. The file may be damaged, or the browser too old (${error.message}).`;
    throw error;
  });
