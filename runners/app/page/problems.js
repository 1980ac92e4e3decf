// What the check found: problems beside their cells, warnings, and the form that says how to read the files.
"use strict";

function problemCard({ message, sheet, cell = "", letters, rows, at }) {
  const where = [sheet, cell.replace(/^[A-Z]/, "cell $&")].filter(Boolean).join(", ");
  const words = make("div", {}, ...(where ? [make("h3", {}, where)] : []), make("p", {}, message));
  if (!rows) return make("li", { className: "card problem" }, words);
  const table = makeTable(["", ...letters], [], rows.map((row) => row.map(String)));
  table.querySelector("tbody").rows[at[0]].cells[at[1]].className = "fault";
  return make("li", { className: "card problem" }, words, table);
}

function showProblems({ problems, count = problems.length, hasModel, warnings = [] }) {
  const section = byId("problems");
  section.hidden = !problems.length;
  const isOfReading = problems.some(({ message, sheet }) => /--(use|model|sheet|encoding)/.test(sheet + message));
  const isModelUnknown = !hasModel && problems.some(({ message }) => message.includes("the setting 'model'"));
  if (isModelUnknown) {
    const advice = "Your files do not say which model they are for, and hold no Excel Solver model. Choose one below.";
    section.replaceChildren(make("h2", {}, "Which model is this for?"), make("p", {}, advice));
  } else {
    const advice = `Mend your files, save them, and drop them here again.${isOfReading ? " A name of your own can be given below instead." : ""}`;
    const rest = count > problems.length ? [note(`The first ${problems.length} are shown.`)] : [];
    section.replaceChildren(make("h2", {}, `${counted(count, "problem")} to mend`), make("p", {}, advice), make("ol", {}, ...problems.map(problemCard)), ...rest);
  }
  const listed = make("ul", {}, ...warnings.map((warning) => make("li", {}, warning)));
  byId("warnings").hidden = !warnings.length;
  byId("warnings").open = warnings.length <= 3;
  byId("warnings").replaceChildren(make("summary", {}, `${counted(warnings.length, "warning")} about your files`), listed);
  byId("reading").open = isOfReading;
  for (const fault of section.querySelectorAll(".fault")) fault.closest(".scroll").scrollLeft = fault.offsetLeft - 120;
}

function showReading({ reading, files }, { names, sheets }, models, check) {
  const form = byId("reading-form");
  const { model, sheet, encoding } = form.elements;
  model.replaceChildren(option("", "as the files say"), ...models.map(({ name, title }) => option(name, title)));
  sheet.replaceChildren(option("", "found by itself"), ...sheets.map((name) => option(name)));
  [model.value, sheet.value, encoding.value] = [reading.model, reading.sheet, reading.encoding];
  byId("yours").replaceChildren(...[...new Set([...sheets, ...files])].map((name) => option(name)));
  const row = ([name, yours]) => {
    const ours = make("select", { ariaLabel: "Table or column" }, ...[...new Set([name, ...names])].map((own) => option(own)));
    const theirs = make("input", { value: yours, ariaLabel: "Your name for it" });
    theirs.setAttribute("list", "yours");
    return make("div", { className: "use" }, ours, "is my", theirs);
  };
  byId("uses").replaceChildren(...Object.entries(reading.use).map(row));
  byId("add-use").hidden = !names.length;
  byId("add-use").onclick = () => byId("uses").appendChild(row([names[0], ""])).firstChild.focus();
  form.onsubmit = action(() => {
    const pairs = [...byId("uses").children].map(({ firstChild, lastChild }) => [firstChild.value, lastChild.value]);
    const use = Object.fromEntries(pairs.filter(([name, yours]) => yours.trim() || name in reading.use));
    return check({ model: model.value, sheet: sheet.value, encoding: encoding.value, use });
  });
}
