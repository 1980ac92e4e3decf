// Unpacks a front (see front_data.py), and shows one plan or the differences between two.
"use strict";

const SAME = 1e-9; // amounts that agree to this share differ only by round-off

function unpack(name) {
  const text = atob(byId(`data-${name}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

async function readFront() {
  const [body, starts, pairs, decisions, amounts] = await Promise.all(
    ["front", "starts", "pairs", "pair-decisions", "pair-amounts"].map(unpack),
  );
  const front = JSON.parse(new TextDecoder().decode(body));
  front.details = new Map(front.details);
  front.objectives.forEach((objective, at) => {
    const values = [...new Set(front.points.map((point) => point[at]))].sort((a, b) => objective.sign * (a - b));
    const [worst, best] = [values[0], values.at(-1)];
    objective.values = values;
    objective.merit = (value) => (best === worst ? 1 : (value - worst) / (best - worst));
  });
  const [start, pair, decision] = [starts, pairs, decisions].map((buffer) => new Uint32Array(buffer));
  const amount = new Float64Array(amounts);
  front.decisionsOf = (plan) => new Map(Array.from(pair.subarray(start[plan], start[plan + 1]), (at) => [decision[at], amount[at]]));
  front.eachDecision = (plan, visit) => {
    for (let at = start[plan]; at < start[plan + 1]; at++) visit(decision[pair[at]], amount[pair[at]]);
  };
  return front;
}

const signed = (value, digits) => (value > 0 ? "+" : "") + number(value, digits);
const byName = new Intl.Collator("en", { numeric: true }).compare;

// A table of decisions, with the cells that `figures` gives for each.
function decisionTable(front, listed, columns, figures) {
  const { keys, amounts, names, kinds } = front.decisions;
  const kept = listed.slice(0, front.mostRows);
  const cut = kept.length < listed.length;
  const rows = kept.map((at) => [...names[at], ...(amounts.length > 1 ? [amounts[kinds[at]]] : []), ...figures(at)]);
  const described = amounts.length > 1 ? [...keys, "decision"] : keys;
  return [
    ...(cut ? [note(`Only the first ${number(kept.length)} rows of ${number(listed.length)} are here. The result workbook has them all.`)] : []),
    makeTable([...described, ...columns], [...described.map(() => false), ...columns.map(() => true)], rows),
  ];
}

function inOrder({ decisions: { names, kinds } }, listed) {
  return [...listed].sort((a, b) => kinds[a] - kinds[b] || byName(names[a].join(" "), names[b].join(" ")));
}

function showScores(front, plan) {
  const scores = front.objectives.map(({ name, unit, digits, values, merit }, at) => {
    const value = front.points[plan][at];
    const filled = make("div", {});
    filled.style.width = `${100 * merit(value)}%`;
    const range = `worst ${number(values[0], digits)} · best ${number(values.at(-1), digits)}`;
    const figure = [make("b", {}, number(value, digits)), " ", make("span", { className: "note" }, unit)];
    const scale = [make("div", { className: "merit" }, filled), make("span", { className: "note" }, range)];
    return make("div", {}, make("dt", {}, name), make("dd", {}, ...figure, ...scale));
  });
  byId("scores").replaceChildren(...scores);
}

function showPlan(front, plan) {
  showScores(front, plan);
  const details = byId("details");
  const hasDetails = front.details.has(plan);
  clear(details);
  if (hasDetails) {
    details.innerHTML = front.details.get(plan); // from plan.html, which has escaped it
    drawPictures(details);
  } else {
    details.replaceChildren(onlyDecisions(front, plan));
  }
  const taken = front.decisionsOf(plan);
  const { amounts } = front.decisions;
  const table = decisionTable(front, inOrder(front, taken.keys()), [amounts.length === 1 ? amounts[0] : "amount"], (at) => [number(taken.get(at))]);
  const summary = make("summary", {}, make("h3", {}, "decisions"), " ", make("span", { className: "note" }, `${number(taken.size)} not zero`));
  const content = [note("Decisions that the input leaves no choice about may be left out."), ...table];
  byId("decisions").replaceChildren(make("details", { className: "listing", open: !hasDetails }, summary, ...content));
}

function onlyDecisions(front, plan) {
  const merits = (of) => front.objectives.map(({ merit }, at) => merit(front.points[of][at]));
  const own = merits(plan);
  const distance = (other) => Math.hypot(...merits(other).map((merit, at) => merit - own[at]));
  const nearest = [...front.details.keys()].reduce((a, b) => (distance(b) < distance(a) ? b : a));
  const button = make("button", { id: "nearest", className: "on-screen", value: nearest }, `Show the nearest, plan ${nearest + 1}`);
  const text = `This plan has only its decisions here. To keep the file small, full tables and pictures are included for ${number(front.details.size)} well-spread plans of ${number(front.points.length)}. `;
  return make("p", { className: "callout" }, text, button);
}

function showComparison(front, shown, compared) {
  const box = byId("comparison");
  clear(box);
  box.hidden = compared === null;
  if (box.hidden) return;
  if (shown === compared) {
    box.append(make("p", { className: "callout" }, `Plan ${compared + 1} is kept. Now choose another plan to compare with it.`));
    return;
  }
  const columns = [`plan ${shown + 1}`, `plan ${compared + 1}`, "difference"];
  const objectives = front.objectives.map(({ name, sign, digits }, at) => {
    const [own, other] = [front.points[shown][at], front.points[compared][at]];
    const verdict = own === other ? "the same" : sign * (own - other) > 0 ? "better" : "worse";
    return [name, number(own, digits), number(other, digits), signed(own - other), verdict];
  });
  const [own, other] = [shown, compared].map(front.decisionsOf);
  const both = (at) => [own.get(at) ?? 0, other.get(at) ?? 0];
  const differs = ([a, b]) => Math.abs(a - b) > SAME * Math.max(Math.abs(a), Math.abs(b));
  const changed = inOrder(front, [...new Set([...own.keys(), ...other.keys()])].filter((at) => differs(both(at))));
  const figures = (at) => {
    const [a, b] = both(at);
    return [number(a), number(b), signed(a - b)];
  };
  const card = (id, title, ...content) => make("div", { id, className: "card" }, make("h3", {}, title), ...content);
  const verdicts = makeTable(["objective", ...columns, `plan ${shown + 1} is`], [false, true, true, true, false], objectives);
  const count = changed.length === 1 ? "1 decision differs" : `${number(changed.length)} decisions differ`;
  const cards = [
    card("verdicts", `Plan ${shown + 1} against plan ${compared + 1}`, verdicts),
    card("differences", count, ...(changed.length ? decisionTable(front, changed, columns, figures) : [])),
  ];
  const pictures = picturesThatDiffer(front, [shown, compared]);
  box.append(make("div", { className: "pair" }, ...cards));
  if (!pictures.length) return;
  box.append(make("div", { className: "pictures" }, ...pictures), make("h2", {}, `Plan ${shown + 1} in full`));
  drawPictures(box);
}

// Of each plan, the first picture that is not the same in both, as a map of today would be.
function picturesThatDiffer(front, plans) {
  const [own, other] = plans.map((plan) => [
    ...make("template", { innerHTML: front.details.get(plan) ?? "" }).content.querySelectorAll("figure"),
  ]);
  const at = own.findIndex((picture, at) => other[at] && !picture.isEqualNode(other[at]));
  const pair = at < 0 ? [] : [own[at], other[at]];
  pair.forEach((picture, side) => picture.querySelector("h3").prepend(`Plan ${plans[side] + 1} · `));
  return pair;
}
