// The chart of a front: the figure of charts.py, filled with what the limits let through.
"use strict";

// SVG is slow past these. The plans come in an order in which any first few are well spread.
const MOST_MARKS = 2000;
const MOST_LINES = 300;

class FrontChart {
  constructor(element, front) {
    Object.assign(this, { element, front, texts: [], unproved: new Set(front.unproved) });
    this.isScatter = [2, 3].includes(front.objectives.length);
    this.axes = [0, 1, 2].slice(0, front.objectives.length); // the objectives across, up and in colour
    this.zoom = [null, null];
  }

  listen(choose, redraw) {
    this.element.on("plotly_click", ({ points }) => {
      const plan = points[0].customdata;
      if (Number.isInteger(plan)) choose(plan);
    });
    this.element.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.includes("axis"))) return;
      const { xaxis, yaxis } = this.element.layout;
      this.zoom = [xaxis, yaxis].map((axis) => (axis.autorange ? null : [...axis.range]));
      redraw();
    });
  }

  setAxis(axis, objective) {
    this.axes[this.axes.indexOf(objective)] = this.axes[axis];
    this.axes[axis] = objective;
    this.zoom = [null, null];
  }

  describe(plan) {
    const { objectives, points } = this.front;
    return (this.texts[plan] ??= [
      `<b>Plan ${plan + 1}</b>${this.unproved.has(plan) ? " (not proved)" : ""}`,
      ...objectives.map(({ name, digits }, at) => `${label(name)}: ${number(points[plan][at], digits)}`),
    ].join("<br>"));
  }

  positions(plans) {
    const { objectives, points } = this.front;
    if (this.isScatter) {
      const [x, y] = this.axes.map((at) => plans.map((plan) => points[plan][at]));
      return { x, y, customdata: plans, text: plans.map((plan) => this.describe(plan)) };
    }
    const each = (value) => plans.flatMap((plan) => [...objectives.map((_, at) => value(plan, at)), null]);
    return {
      x: each((_, at) => at),
      y: each((plan, at) => objectives[at].merit(points[plan][at])),
      customdata: each((plan) => plan),
      text: each((plan) => this.describe(plan)),
    };
  }

  isInView(plan) {
    return this.zoom.every((range, axis) => {
      const value = this.front.points[plan][this.axes[axis]];
      return !range || (value >= range[0] && value <= range[1]);
    });
  }

  // Draws, and says what was left out.
  draw({ isAcceptable, limits, shown, compared, isDragging }) {
    const { order, figure, points, objectives } = this.front;
    const most = (this.isScatter ? MOST_MARKS : MOST_LINES) / (isDragging ? 5 : 1);
    const inView = order.filter((plan) => this.isInView(plan));
    const acceptable = inView.filter((plan) => isAcceptable[plan]);
    const drawn = acceptable.slice(0, most);
    const ruledOut = inView.slice(0, most).filter((plan) => !isAcceptable[plan]);
    const { data, layout } = structuredClone(figure);
    const [plans, balanced] = ["plans", "balanced"].map((role) => data.find((trace) => trace.meta === role));
    Object.assign(plans, this.positions(drawn));
    if (this.isScatter && this.unproved.size) plans.marker.symbol = drawn.map((plan) => (this.unproved.has(plan) ? "diamond" : "circle"));
    Object.assign(balanced, this.positions([order[0]]));
    const extra = (meta, listed, style) => ({ mode: plans.mode, hoverinfo: "text", meta, ...this.positions(listed), ...style });
    const grey = { marker: { color: "#d5dae0", size: plans.marker.size - 2 }, line: { color: "#e3e7eb", width: 1 } };
    data.unshift(extra("ruled out", ruledOut, { ...grey, showlegend: false }));
    for (const [meta, plan, symbol, dash] of [["shown", shown, "circle-open", "solid"], ["compared", compared, "square-open", "dash"]]) {
      if (plan === null) continue;
      const marker = { symbol, size: this.isScatter ? 24 : 16, color: "#1b2733", line: { width: 2 } };
      data.push(extra(meta, [plan], { name: `plan ${plan + 1}`, marker, line: { color: "#1b2733", width: 2, dash }, hoverinfo: "skip" }));
    }
    if (this.isScatter) this.setAxes(layout, limits);
    if (this.isScatter && this.axes.length === 3) {
      const { title, sign, values } = objectives[this.axes[2]];
      const [cmin, cmax] = [values[0], values.at(-1)].sort((a, b) => a - b);
      const color = drawn.map((plan) => points[plan][this.axes[2]]);
      Object.assign(plans.marker, { color, cmin, cmax, reversescale: sign > 0 });
      plans.marker.colorbar.title.text = title;
      if (this.element.clientWidth < 500) {
        const below = { orientation: "h", yref: "container", y: 0, yanchor: "bottom", title: { text: title, side: "bottom" } };
        Object.assign(plans.marker.colorbar, below);
      }
    }
    draw(this.element, { data, layout });
    if (drawn.length === acceptable.length) return "";
    const remedy = this.isScatter ? "Zoom in or tighten a limit" : "Tighten a limit";
    return `${number(drawn.length)} well-spread plans of ${number(acceptable.length)} are drawn. ${remedy} for the rest; the list has them all.`;
  }

  setAxes(layout, limits) {
    layout.shapes = [];
    ["x", "y"].forEach((axis, place) => {
      const at = this.axes[place];
      const range = this.zoom[place];
      Object.assign(layout[`${axis}axis`], range ? { range: [...range], autorange: false } : { autorange: true });
      layout[`${axis}axis`].title.text = this.front.objectives[at].title;
      const merit = this.front.objectives[at].merit(limits[at]);
      if (!(merit > 0 && merit <= 1)) return;
      const other = axis === "x" ? "y" : "x";
      layout.shapes.push({
        type: "line",
        layer: "below",
        line: { color: "#566573", width: 1, dash: "dot" },
        ...{ [`${axis}0`]: limits[at], [`${axis}1`]: limits[at] },
        ...{ [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1 },
      });
    });
  }
}
