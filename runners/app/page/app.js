// Keeps the page in step with the server. The address says which input and run this tab shows.
"use strict";

const BUSY_PAUSE = 300;
const IDLE_PAUSE = 2000;

function nameOf({ number, source, files, family }, inputs) {
  const name = source === "." ? `${files[0]}${files.length > 1 ? ` and ${files.length - 1} more` : ""}` : source;
  const version = inputs.filter((own) => own.family === family && own.number <= number).length;
  return version > 1 ? `${name}, version ${version}` : name;
}

class App {
  constructor(gallery) {
    Object.assign(this, { gallery, inputs: [], runs: [], turn: 0, checked: undefined });
    new Start(gallery, (number) => (location.hash = `input=${number}`), () => this.input);
    addEventListener("hashchange", () => this.refresh());
    this.refresh();
  }

  async refresh() {
    clearTimeout(this.timer);
    const turn = ++this.turn;
    try {
      const state = await ask("state");
      if (turn !== this.turn) return;
      if (byId("trouble").textContent === GONE) warn("");
      Object.assign(this, state);
      await this.show();
    } catch (error) {
      warn(error.message);
    }
    const isBusy = [...this.runs, ...this.inputs.map(({ check }) => check)].some(({ isRunning }) => isRunning);
    if (turn === this.turn) this.timer = setTimeout(() => this.refresh(), isBusy ? BUSY_PAUSE : IDLE_PAUSE);
  }

  async show() {
    const [{ inputs }, place] = [this, new URLSearchParams(location.hash.slice(1))];
    const input = inputs.find(({ number }) => number === Number(place.get("input")));
    const isNewView = this.hasShown && input?.number !== this.input?.number;
    Object.assign(this, { input, hasShown: true });
    [byId("start").hidden, byId("work").hidden] = [Boolean(input), !input];
    const latest = [...new Map(inputs.map((own) => [own.family, own])).values()];
    const link = (own) => make("a", { href: `#input=${own.number}`, ariaCurrent: own === input ? "page" : null }, nameOf(own, inputs));
    redraw(byId("opened"), [latest.map(({ number }) => number), input?.number], () => latest.map(link));
    document.title = input ? `${nameOf(input, inputs)} · planfront` : "planfront";
    if (input) showText(byId("input-name"), nameOf(input, inputs));
    if (isNewView) document.querySelector("main:not([hidden]) h1").focus();
    if (!input) return;
    await this.showCheck(input);
    const runs = this.runs.filter(({ family }) => family === input.family);
    const run = runs.find(({ number }) => number === Number(place.get("run"))) ?? runs.at(-1);
    showRuns(runs, run, inputs, (number) => this.choose(number));
    if (run && this.wasRunning === run.number && !run.isRunning) announce(run.answer?.headline ?? run.failure);
    this.wasRunning = run?.isRunning && run.number;
  }

  choose(run) {
    history.replaceState(null, "", `#input=${this.input.number}&run=${run}`);
    return this.refresh();
  }

  async showCheck(input) {
    const { check, number } = input;
    const checked = check.isRunning ? `${input.checked} so far` : input.checked;
    if (checked === this.checked) return;
    const unread = { problems: check.failure ? [{ message: check.failure }] : [], hasModel: true, names: [], sheets: [] };
    const findings = check.files && !check.isRunning ? await ask(`inputs/${number}/findings`) : unread;
    if (number !== this.input?.number) return;
    this.checked = checked;
    const hadFocus = byId("reading").contains(document.activeElement);
    const link = (name) => make("a", { href: address(`inputs/${number}/file`, { name }) }, name);
    const files = input.files.flatMap((name, at) => [at ? ", " : "", link(name)]);
    byId("input-about").replaceChildren(findings.title ? `${findings.title}. ${input.isExample ? "The data are invented" : "No problems were found"}. ` : "", "Files: ", ...files);
    [byId("checking").hidden, byId("reading").hidden, byId("asking").hidden] = [!check.isRunning, check.isRunning, !findings.title];
    showProblems(findings);
    showReading(input, findings, this.gallery.models, (reading) => ask(`inputs/${number}/check`, "POST", reading).then(() => this.refresh()));
    if (hadFocus) byId("input-name").focus();
    if (findings.title) new WhatIf(input, findings, (order) => this.run(order));
    announce(check.isRunning ? "Checking your files." : findings.title ? "No problems were found." : byId("problems").firstChild.textContent);
  }

  async run(order) {
    await this.choose((await ask(`inputs/${this.input.number}/runs`, "POST", order)).number);
    byId("run-title").focus({ preventScroll: true });
    byId("runs").scrollIntoView();
  }
}

ask("gallery").then((gallery) => new App(gallery), (error) => warn(error.message));
