// The runs of an input side by side, and one of them in full: its progress, its points so far, and its report.
"use strict";

const DOWNLOADS = {
  "report.html": "Report",
  "result.xlsx": "Workbook",
  "map.gpkg": "Map (GeoPackage)",
  "map.geojson": "Map (GeoJSON)",
  "filled.xlsx": "Your workbook, filled in",
  "filled.xlsm": "Your workbook, filled in",
};
const STATUSES = { optimal: "proved best", feasible: "not proved best", infeasible: "no plan", unbounded: "no best plan", stopped: "stopped" };

function statusOf({ answer, isRunning, order }) {
  if (!answer) return isRunning ? "running…" : "no result";
  const status = order.task === "pareto" ? { optimal: "complete", feasible: "not complete" }[answer.status] : null;
  return answer.wasStopped && answer.status === "feasible" ? "stopped early" : (status ?? STATUSES[answer.status]);
}

// A plan's value is set against that of the first plan in the row.
function valueCell(name, { answer }, runs) {
  const values = answer?.values[name];
  if (!values) return "";
  if (values.length === 2) return `${number(values[0])} to ${number(values[1])}`;
  const first = runs.find((run) => run.answer?.values[name]?.length === 1);
  const change = values[0] - first.answer.values[name][0];
  if (Math.abs(change) <= 1e-9 * Math.abs(values[0])) return number(values[0]);
  const verdict = change < 0 === (answer.senses[name] === "min") ? "better" : "worse";
  return make("span", {}, number(values[0]), "\n", make("small", { className: verdict }, `${number(Math.abs(change), 4)} ${verdict} than run ${first.number}`));
}

function sideBySide(runs, shown, inputs, choose) {
  const names = [...new Set(runs.flatMap(({ answer }) => Object.keys(answer?.values ?? {})))];
  const changes = ({ order }) => Object.entries(order.settings).map(([name, value]) => `${name} = ${value || "blank"}`).join("\n") || "nothing";
  const files = ({ input }) => nameOf(inputs.find(({ number }) => number === input), inputs);
  const asked = ({ order }) => (order.task === "solve" ? "the best plan" : "the trade-offs") + (order.gap ? `, within ${100 * order.gap}%` : "");
  const rows = [
    ...(new Set(runs.map(({ input }) => input)).size > 1 ? [["Files", ...runs.map(files)]] : []),
    ["Asked for", ...runs.map(asked)],
    ["Changed", ...runs.map(changes)],
    ["Result", ...runs.map(statusOf)],
    ...names.map((name) => [name, ...runs.map((run) => valueCell(name, run, runs))]),
  ];
  const button = ({ number }) => make("button", { ariaPressed: number === shown, onclick: () => choose(number) }, `Run ${number}`);
  const table = makeTable(["", ...runs.map(button)], [], rows);
  for (const { cells: [first] } of table.querySelector("tbody").rows) first.replaceWith(make("th", { scope: "row" }, first.textContent));
  return [table];
}

function showRuns(runs, run, inputs, choose) {
  byId("runs").hidden = !run;
  if (!run) return;
  const columns = runs.map((own) => [own.number, own.answer, statusOf(own)]);
  if (redraw(byId("beside"), [columns, run.number], () => sideBySide(runs, run.number, inputs, choose))) {
    const [scroll, column] = [byId("beside").firstChild, byId("beside").querySelector("[aria-pressed=true]").parentNode];
    scroll.scrollLeft = column.offsetLeft + column.offsetWidth - scroll.clientWidth;
  }
  showText(byId("run-title"), `Run ${run.number}: ${statusOf(run)}`);
  showText(byId("command"), run.command);
  showText(byId("notice"), run.notice?.replace("--gap 0.02", "an accuracy of 2%").replace(/^./, (first) => first.toUpperCase()));
  showText(byId("failure"), run.failure?.replaceAll("--set ", "Your change "));
  showProgress(run);
  showPoints(run);
  const link = (name) => make("a", { href: address(`runs/${run.number}/${name}`, { download: 1 }) }, DOWNLOADS[name]);
  redraw(byId("downloads"), [run.number, run.files], () => (run.files ? [make("b", {}, "Download"), ...run.files.map(link)] : []));
  showReport(run.files?.includes("report.html") ? address(`runs/${run.number}/report.html`) : "");
}

function showProgress({ number: run, isRunning, isStopping, answer, order, progress = { what: "starting" }, seconds }) {
  const [stop, bar] = [byId("stop"), byId("progress").firstChild];
  const canStop = isRunning && !answer;
  if (!canStop && document.activeElement === stop) byId("run-title").focus({ preventScroll: true });
  showText(stop, !canStop ? "" : isStopping ? "End it now, and lose what was found" : `Stop, and keep ${order.task === "solve" ? "the best so far" : "these plans"}`);
  // The second click of a double one must not end the run.
  stop.onclick = action(({ detail }) => detail > 1 || ask(`runs/${run}/stop`, "POST"));
  byId("progress").hidden = !isRunning;
  const { what, done, total } = progress;
  total ? Object.assign(bar, { max: total, value: done }) : bar.removeAttribute("value");
  const count = total ? `: ${number(done)} of ${number(total)}` : done ? `: ${number(done)}` : "";
  showText(byId("doing"), `${isStopping && !answer ? "stopping" : what + count} · ${seconds} s`);
}

let plotly;
async function showPoints({ number: run, found }) {
  const chart = byId("live-chart");
  byId("live").hidden = !found;
  if (!found) return;
  const { names, points } = found;
  const rest = names.length > 2 ? `, by two of their ${names.length} objectives` : "";
  showText(byId("live-count"), `${counted(points.length, "plan")} so far${rest}. Later ones may beat some of them.`);
  const key = JSON.stringify([run, points, chart.clientWidth]);
  if (chart.drawnFrom === key) return;
  chart.drawnFrom = key;
  await (plotly ??= new Promise((onload) => document.head.append(make("script", { src: address("assets/plotly.js"), onload }))));
  const [x, y] = [0, 1].map((at) => points.map((point) => point[at]));
  const [xaxis, yaxis] = [0, 1].map((at) => ({ title: { text: label(names[at] ?? "") }, automargin: true, zeroline: false }));
  const layout = { xaxis, yaxis, height: 320, width: chart.clientWidth || 300, margin: { l: 10, r: 10, t: 10, b: 10 } };
  Plotly.react(chart, [{ x, y, mode: "markers", marker: { color: "#0072b2", size: 8 } }], layout, { staticPlot: true });
}

// As tall as its content, so that the page has one scroll bar.
function showReport(source) {
  const old = byId("report");
  if ((old.dataset.source ?? "") === source) return;
  const frame = make("iframe", { id: old.id, title: old.title, hidden: !source, ...(source && { src: source }) });
  frame.dataset.source = source;
  frame.onload = () => {
    const { body } = frame.contentDocument;
    new ResizeObserver(() => requestAnimationFrame(() => (frame.style.height = `${body.offsetHeight + 1}px`))).observe(body);
  };
  old.replaceWith(frame); // a new source for the old frame would enter the browser's history
}
