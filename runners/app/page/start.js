// The ways in: the gallery of models, and files that are dropped or chosen.
"use strict";

class Start {
  // `open` shows an input by its number. `current` gives the one that is shown, if any.
  constructor(gallery, open, current) {
    Object.assign(this, { gallery, open, current });
    byId("gallery").replaceChildren(...gallery.models.map((model) => this.card(model)));
    const chooser = Object.assign(byId("chooser"), { accept: gallery.suffixes.join(",") });
    byId("choose").onclick = byId("revise").onclick = () => chooser.click();
    chooser.onchange = action(async () => {
      const files = [...chooser.files];
      await this.upload(files).finally(() => (chooser.value = ""));
    });
    addEventListener("dragover", (event) => {
      event.preventDefault();
      document.body.classList.add("dragging");
    });
    for (const end of ["dragleave", "drop"]) addEventListener(end, () => document.body.classList.remove("dragging"));
    addEventListener("drop", action(async ({ dataTransfer }) => this.upload(await filesOf(dataTransfer))));
  }

  card({ name, title, about }) {
    const link = (kind) => make("a", { href: address(`gallery/${name}/${kind}`), ariaLabel: `Download the ${kind} of ${name}` }, kind);
    const onclick = action(async () => this.begin((await ask("inputs", "POST", { example: name })).number));
    const button = make("button", { onclick, ariaLabel: `Try the example of ${name}` }, "Try the example");
    const controls = make("div", { className: "controls" }, button, make("span", {}, "Download: ", link("example"), ", ", link("template")));
    return make("li", { className: "card" }, make("h3", {}, title), make("p", {}, about), controls);
  }

  async upload(files) {
    const { suffixes, largest } = this.gallery;
    // A folder, or a Shapefile's parts, may bring files that are not needed. Alone, one gets the server's refusal.
    const isKnown = ({ name }) => !/^[.~]/.test(name) && suffixes.some((suffix) => name.toLowerCase().endsWith(suffix));
    const wanted = files.some(isKnown) ? files.filter(isKnown) : files;
    if (!wanted.length) return;
    const large = wanted.find(({ size }) => size > largest);
    if (large) throw new Error(`${large.name} is over the limit of ${largest / 1e6} MB for one file.`);
    const earlier = this.current();
    const { number } = await ask("inputs", "POST", { after: earlier?.number });
    for (const file of wanted) await ask(`inputs/${number}/file`, "PUT", file, { name: file.name });
    // A file that is replaced keeps the way it was read; another may need another.
    const isSame = earlier && (wanted.every(({ name }) => earlier.files.includes(name)) || !wanted.some(isWorkbook));
    await this.begin(number, isSame ? earlier.reading : {});
    const unused = files.filter((file) => !wanted.includes(file)).map(({ name }) => name);
    if (unused.length) warn(`Left out, since planfront does not read such files here: ${unused.join(", ")}`);
  }

  async begin(number, reading = {}) {
    await ask(`inputs/${number}/check`, "POST", reading);
    this.open(number);
  }
}

const isWorkbook = ({ name }) => /\.(xls[xmb]?|ods)$/i.test(name);

// With those directly inside any folder.
async function filesOf({ items, files }) {
  const folders = [...items].map((item) => item.webkitGetAsEntry()).filter((entry) => entry?.isDirectory);
  const found = [...files].filter((file) => !folders.some(({ name }) => name === file.name));
  for (const reader of folders.map((folder) => folder.createReader())) {
    const next = () => new Promise((done, failed) => reader.readEntries(done, failed));
    for (let entries = await next(); entries.length; entries = await next()) {
      for (const entry of entries.filter(({ isFile }) => isFile)) found.push(await new Promise((done, failed) => entry.file(done, failed)));
    }
  }
  return found;
}
