// The buttons and keys with which an editor moves and decides.
function decisionButtons(entry) {
  if (!entry.fingerprint) return null;
  const buttons = Object.entries(view.choices).map(([key, kind]) => {
    const onclick = () => decide(entry, stateOf(entry.fingerprint) === kind ? "" : kind);
    return element("button", { value: kind, ariaKeyShortcuts: key, onclick }, say[kind]);
  });
  return element("p", { className: "choices" }, ...buttons, view.besideChoices?.(entry), element("span", { className: "dispute" }));
}

function marked(tbody, fingerprint) {
  const state = stateOf(fingerprint);
  Object.assign(tbody.dataset, { fingerprint, decision: state === "undecided" ? "" : state });
  for (const button of tbody.querySelectorAll(".choices button")) button.ariaPressed = button.value === state;
  const kinds = choicesOn(fingerprint).map((choice) => choice.replace(/^\S+/, (kind) => say[kind])).join(" / ");
  tbody.querySelector(".dispute")?.replaceChildren(state === "disputed" ? fill(say.disputed_between, { kinds }) : "");
  view.mark?.(tbody, fingerprint);
  return tbody;
}

function showDecisions() {
  for (const tbody of table.tBodies) marked(tbody, tbody.dataset.fingerprint);
  showProgress();
}

function unsavedCount() {
  return [...changes.keys()].filter(isUnsaved).length;
}

function showProgress() {
  const count = rows.filter((row) => !isOpen(strings[row[at.fingerprint]])).length;
  byId("progress").textContent = fill(say.decided, { count, all: rows.length });
  byId("unsaved").textContent = unsavedCount() ? fill(say.unsaved, { count: unsavedCount() }) : "";
  byId("no-storage").hidden = !isOnlyInMemory;
  const keys = Object.entries(view.choices).map(([key, kind]) => `${key} ${say[kind]}`);
  byId("keys").textContent = fill(say.keys, { keys: [...keys, ...(view.moreKeys ?? [])].join(", ") });
}

function isOpen(fingerprint) {
  return ["undecided", "disputed"].includes(stateOf(fingerprint));
}

// A message, with a button for each of the actions that it offers.
function tell(text, actions = {}) {
  const buttons = Object.entries(actions).map(([title, action]) => {
    const onclick = () => (action(), tell(""), byId("save-decisions").focus());
    return element("button", { onclick }, title);
  });
  byId("message").replaceChildren(...(text ? [text, ...buttons] : []));
  showDecisions();
}

function step(from, direction) {
  const next = from ? table.tBodies[[...table.tBodies].indexOf(from) + direction] : current;
  if (next) next.focus();
  else if (turn(direction)) [...table.tBodies].at(direction > 0 ? 0 : -1).focus();
}

document.addEventListener("keydown", ({ key, target, repeat, ctrlKey, metaKey, altKey }) => {
  if (ctrlKey || metaKey || altKey || target.matches("input, select")) return;
  const focused = target.closest("table.list tbody, #concepts") && current;
  if (key === "j" || key === "k") step(focused, key === "j" ? 1 : -1);
  if (repeat || !focused) return;
  if (key === "c") focused.querySelector(".fix button")?.click();
  if (key === "v" || key === "Escape") (key === "v" && focused.contains(target) ? openConcepts() : focused).focus();
  if (Object.hasOwn(view.choices, key)) focused.querySelector(`.choices [value="${view.choices[key]}"]`)?.click();
  view.onKey?.(key, focused);
});
byId("save-decisions").addEventListener("click", saveDecisions);
byId("load-decisions").addEventListener("click", () => byId("decision-file").click());
byId("decision-file").addEventListener("change", async ({ target }) => {
  for (const file of target.files) await loadDecisions(file);
  target.value = "";
});
addEventListener("storage", ({ key, newValue }) => {
  recall(key, newValue);
  showDecisions();
});
addEventListener("beforeunload", (event) => isOnlyInMemory && unsavedCount() && event.preventDefault());
// So that the footer never covers what has the focus.
new ResizeObserver(([{ target }]) => (document.documentElement.style.scrollPaddingBottom = `${target.offsetHeight + 8}px`)).observe(document.querySelector("footer"));
