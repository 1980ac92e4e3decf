// The user's own shapes (see outlines.py) on a canvas, which stays quick where thousands of SVG paths would not.
"use strict";

const MOST_ZOOM = 64;
const knownOutlines = new Map();

function outlinesOf(table) {
  if (!knownOutlines.has(table)) {
    const outlines = JSON.parse(byId("outlines").textContent)[table];
    outlines.shapes = outlines.shapes.map(asShape);
    knownOutlines.set(table, outlines);
  }
  return knownOutlines.get(table);
}

// With its box, and a spot for a dot: the mean of its longest path.
function asShape(paths) {
  const shape = { path: new Path2D(), left: Infinity, top: Infinity, right: 0, bottom: 0, longest: 0 };
  for (const moves of paths) {
    let [x, y, sumX, sumY] = [0, 0, 0, 0];
    for (let at = 0; at < moves.length; at += 2) {
      x += moves[at];
      y += moves[at + 1];
      shape.path[at ? "lineTo" : "moveTo"](x, y);
      [shape.left, shape.right] = [Math.min(shape.left, x), Math.max(shape.right, x)];
      [shape.top, shape.bottom] = [Math.min(shape.top, y), Math.max(shape.bottom, y)];
      const weight = at === 0 || at === moves.length - 2 ? 0.5 : 1; // a ring ends where it starts
      [sumX, sumY] = [sumX + weight * x, sumY + weight * y];
    }
    const count = moves.length / 2 - 1;
    if (count > shape.longest) Object.assign(shape, { longest: count, x: sumX / count, y: sumY / count });
  }
  return shape;
}

class ShapeMap {
  constructor(element, table) {
    this.outlines = outlinesOf(table);
    this.canvas = make("canvas", { tabIndex: 0, role: "img" });
    this.pen = this.canvas.getContext("2d");
    this.legend = make("ul", { className: "legend" });
    this.pointed = make("p", { className: "note pointed on-screen", role: "status" });
    const button = (sign, name, act) => make("button", { ariaLabel: name, title: name, onclick: act }, sign);
    const zoom = [button("+", "Zoom in", () => this.zoomBy(2)), button("−", "Zoom out", () => this.zoomBy(0.5))];
    const tools = make("div", { className: "zoom on-screen" }, ...zoom);
    element.replaceChildren(this.legend, make("div", { className: "sheet" }, this.canvas, tools), this.pointed);
    this.zoom = 1;
    this.centre = this.outlines.size.map((side) => side / 2);
    this.listen();
    this.point(-1);
    new ResizeObserver(() => this.canvas.clientWidth === this.width || this.paint()).observe(element);
  }

  show(drawn) {
    this.drawn = drawn;
    const counts = drawn.legend.map(() => 0);
    drawn.kinds.forEach((kind) => counts[kind]++);
    const entries = drawn.legend.map(([name, colour], kind) => {
      const swatch = make("i", {});
      swatch.style.background = colour;
      if (drawn.widths?.length) swatch.style.height = `${drawn.widths[kind]}px`;
      return make("li", {}, swatch, name, " ", make("span", { className: "note" }, `(${number(counts[kind])})`));
    });
    this.legend.replaceChildren(...entries.filter((_, kind) => counts[kind]));
    this.canvas.ariaLabel = `${drawn.title}. A map: + and - zoom, and arrow keys move.`;
    this.paint();
  }

  listen() {
    const { canvas } = this;
    canvas.onpointerdown = canvas.onpointermove = (event) => {
      if (event.buttons && event.type === "pointermove") this.move(-event.movementX, -event.movementY);
      else this.point(this.shapeAt(event.offsetX, event.offsetY));
    };
    canvas.ondblclick = ({ offsetX, offsetY }) => {
      this.centre = this.spot(offsetX, offsetY);
      this.zoomBy(2);
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [-40, 0], ArrowRight: [40, 0], ArrowUp: [0, -40], ArrowDown: [0, 40] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(factor || (step && this.zoom > 1))) return;
      event.preventDefault();
      factor ? this.zoomBy(factor) : this.move(...step);
      this.point(this.shapeAt(this.width / 2, this.height / 2));
    };
  }

  zoomBy(factor) {
    this.zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor));
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.move(0, 0);
  }

  move(...by) {
    this.centre = this.outlines.size.map((side, axis) => {
      const margin = side / 2 / this.zoom;
      return Math.min(side - margin, Math.max(margin, this.centre[axis] + by[axis] / this.scale));
    });
    this.frame ||= requestAnimationFrame(() => this.paint());
  }

  spot(x, y) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] + (y - this.height / 2) / this.scale];
  }

  shapeAt(...pixel) {
    const [[x, y], near, { pen }] = [this.spot(...pixel), 4 / this.scale, this];
    pen.resetTransform();
    pen.lineWidth = 2 * near;
    const isOn = (path) => (this.outlines.areRings ? pen.isPointInPath(path, x, y, "evenodd") : pen.isPointInStroke(path, x, y));
    const isBy = (s) => s.left - near <= x && x <= s.right + near && s.top - near <= y && y <= s.bottom + near;
    return this.outlines.shapes.findIndex((shape) => isBy(shape) && isOn(shape.path));
  }

  point(row) {
    if (row < 0) return this.pointed.replaceChildren("Point at the map for names and figures.");
    const { legend, kinds, notes } = this.drawn;
    this.pointed.replaceChildren(make("b", {}, this.outlines.names[row]), `: ${notes[row] ?? legend[kinds[row]][0]}`);
  }

  paint() {
    const { canvas, pen, drawn } = this;
    const { shapes, size, areRings } = this.outlines;
    this.frame = 0;
    this.width = canvas.clientWidth;
    if (!drawn || !this.width) return;
    this.height = Math.round(Math.min(520, Math.max(220, (this.width * size[1]) / (size[0] || 1) + 40)));
    this.scale = this.zoom * Math.min((this.width - 16) / (size[0] || 1), (this.height - 48) / (size[1] || 1));
    const [sharp, { scale }] = [Math.max(2, devicePixelRatio), this];
    canvas.style.height = `${this.height}px`;
    Object.assign(canvas, { width: this.width * sharp, height: this.height * sharp });
    const [[left, top], [right, bottom]] = [this.spot(0, 0), this.spot(this.width, this.height)];
    pen.setTransform(sharp * scale, 0, 0, sharp * scale, -left * sharp * scale, -top * sharp * scale);
    const isSeen = (s) => s.right >= left && s.left <= right && s.bottom >= top && s.top <= bottom;
    const typical = scale * Math.sqrt((size[0] * size[1]) / shapes.length); // a shape's width in pixels
    pen.lineJoin = pen.lineCap = "round";
    drawn.legend.forEach(([, colour], kind) => {
      pen.fillStyle = colour;
      pen.strokeStyle = areRings && typical > 7 ? "white" : colour;
      pen.lineWidth = (areRings ? 0.6 : (drawn.widths?.[kind] ?? 2) * Math.min(1, Math.max(0.4, typical / 30))) / scale;
      shapes.forEach((shape, row) => {
        if (drawn.kinds[row] !== kind || !isSeen(shape)) return;
        if (areRings) pen.fill(shape.path, "evenodd");
        pen.stroke(shape.path);
      });
    });
    pen.fillStyle = "#1b2733";
    for (const shape of (drawn.dotted ?? []).map((row) => shapes[row]).filter(isSeen)) {
      pen.beginPath();
      pen.arc(shape.x, shape.y, Math.min(3, typical / 6) / scale, 0, 7);
      pen.fill();
    }
    pen.setTransform(sharp, 0, 0, sharp, 0, 0);
    this.paintScale();
  }

  paintScale() {
    const { pen } = this;
    const most = (110 * this.outlines.km) / this.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const km = power * [5, 2, 1].find((round) => round * power <= most);
    const [length, text] = [(110 * km) / most, km < 1 ? `${Number((1000 * km).toPrecision(1))} m` : `${km} km`];
    pen.font = "12px sans-serif";
    pen.fillStyle = "rgba(255, 255, 255, 0.85)";
    pen.fillRect(0, this.height - 18, length + 16 + pen.measureText(text).width, 18);
    pen.fillStyle = "#1b2733";
    pen.fillRect(4, this.height - 10, length, 2);
    pen.fillText(text, length + 10, this.height - 5);
  }
}
