// The job's runs: each one's verdict, and the form for its water and gas figures.

import { send } from "./commands.js";
import { $, fillTile, html, rebuild, tile } from "./dom.js";

const STATUSES = { fail: "Fails", unknown: "Missing", warn: "Note", pass: "Passes" };
const cards = new Map();

// What is typed and not yet saved outlives a reload, where the browser allows.
const drafts = {
  key: (run, field) => JSON.stringify([$("#job").textContent, run, field]),
  use(how, ...words) {
    try {
      return sessionStorage[how](...words);
    } catch {
      return null;
    }
  },
};

function check({ name, status, message, section }) {
  const source = section && html("small", {}, ` ${section}`);
  const words = html("span", {}, html("strong", {}, `${name}. `), message, source);
  return html("li", { "data-status": status }, html("mark", {}, STATUSES[status]), words);
}

function field(runId, { key, label, unit, typed }) {
  const draft = drafts.key(runId, key);
  const input = html("input", {
    name: key,
    // A gain may be negative, and a phone's decimal keypad has no minus.
    inputmode: key === "water.impingers" ? "text" : "decimal",
    maxlength: 40,
    value: typed ?? "See the job file",
    disabled: typed === null,
    oninput: () => drafts.use("setItem", draft, input.value),
  });
  if (typed !== null) input.value = drafts.use("getItem", draft) ?? typed;
  return html("label", {}, html("span", {}, unit ? `${label}, ${unit}` : label), input);
}

async function save(event, runId) {
  event.preventDefault();
  const form = event.currentTarget;
  const inputs = [...form.querySelectorAll("input")];
  // Only what was changed here is sent, so an edit made meanwhile in the job file stands.
  const changed = inputs.filter((input) => input.value !== input.defaultValue);
  const typed = Object.fromEntries(changed.map((input) => [input.name, input.value]));
  if (await send("catch", { run: runId, typed }, $(".error", form))) {
    for (const input of inputs) drafts.use("removeItem", drafts.key(runId, input.name));
    document.activeElement.blur();
    if (document.body.dataset.stage === "done") scrollTo({ top: 0 });
  }
}

function fillFromSimulation(event) {
  const offer = event.currentTarget;
  for (const [key, value] of Object.entries(JSON.parse(offer.value))) {
    const input = offer.form.elements[key];
    if (input.disabled) continue;
    input.value = value;
    input.dispatchEvent(new Event("input"));
  }
}

function newCard(id) {
  const offer = { type: "button", class: "simulated", hidden: true, onclick: fillFromSimulation };
  const form = html(
    "form",
    { autocomplete: "off", onsubmit: (event) => save(event, id) },
    html("h3", {}, "Water and gas"),
    html("div", { class: "fields" }),
    html("p", { class: "error", role: "alert" }),
    html(
      "div",
      { class: "buttons" },
      html("button", { class: "main" }, "Save and check"),
      html("button", offer, "Weigh the simulated catch"),
    ),
  );
  const body = html("div", { class: "sides" }, html("div", { class: "outcome" }), form);
  return html("details", { class: "card run", "data-run": id }, html("summary"), body);
}

function outcome({ figures = [], checks = [] }) {
  const passed = checks.filter((each) => each.status === "pass");
  const others = checks.filter((each) => each.status !== "pass");
  const summary = html("summary", {}, `${passed.length} checks pass`);
  return [
    others.length && html("ul", {}, ...others.map(check)),
    html("div", { class: "tiles" }, ...figures.map((each) => fillTile(tile(each.label), each))),
    passed.length && html("details", {}, summary, html("ul", {}, ...passed.map(check))),
  ];
}

export function drawRuns(runs) {
  const ids = runs.map((run) => run.id).reverse();
  for (const id of cards.keys()) if (!ids.includes(id)) cards.delete(id);
  for (const run of runs) {
    if (!cards.has(run.id)) cards.set(run.id, newCard(run.id));
    const card = cards.get(run.id);
    card.dataset.verdict = run.verdict;
    rebuild($("summary", card), [run.verdict, run.simulated], () => [
      `Run ${run.id}${run.simulated ? " (simulated)" : ""}`,
      html("mark", {}, run.verdict),
    ]);
    rebuild($(".outcome", card), [run.figures, run.checks], () => outcome(run));
    rebuild($(".fields", card), run.fields, () => run.fields.map((each) => field(run.id, each)));
  }
  if (rebuild($("#runs"), ids, () => ids.map((id) => cards.get(id)))) showLatestRun();
}

// The run that has just ended lies open. At any other time the runs keep out of the way.
export function showLatestRun() {
  [...$("#runs").children].forEach((card, n) => {
    if (!card.contains(document.activeElement)) {
      card.open = n === 0 && document.body.dataset.stage === "done";
    }
  });
}

export function offerCatches(catches = {}) {
  for (const [id, card] of cards) {
    const offer = $("button.simulated", card);
    offer.hidden = !Object.hasOwn(catches, id);
    if (!offer.hidden) offer.value = JSON.stringify(catches[id]);
  }
}
