// An editor's decisions: the lines of the file, by fingerprint. The browser keeps each change on its
// own, so that two tabs cannot overwrite each other. Pages made from the same inputs share them.
const STORAGE_PREFIX = `gnd-crosswalk ${decisionFile.scope} `;
const decisions = new Map(Object.entries(decisionFile.lines));
let isOnlyInMemory = false;

function recall(key, line) {
  if (key?.startsWith(STORAGE_PREFIX)) decisions.set(key.slice(STORAGE_PREFIX.length), line ?? "");
}

function decisionOn(fingerprint) {
  return decisions.get(fingerprint)?.split("\t")[0].replaceAll('"', "").trim();
}

// An empty line takes a decision back, also one from the file.
function decide(entry, kind) {
  const cells = [kind, entry.gnd || entry.ppn, entry.heading, ...view.about(entry), entry.fingerprint];
  // Somebody may open the file in a spreadsheet, which would run these or take them for quoting.
  const line = kind ? cells.map((cell = "") => cell.replace(/^[=+\-@"]/, "'$&")).join("\t") : "";
  decisions.set(entry.fingerprint, line);
  try {
    localStorage.setItem(STORAGE_PREFIX + entry.fingerprint, line);
  } catch {
    isOnlyInMemory = true;
    document.getElementById("no-storage").hidden = false;
  }
  showDecisions();
}

function decisionButtons(entry) {
  if (!entry.fingerprint) return null;
  const buttons = Object.entries(view.choices).map(([key, kind]) => {
    const onclick = () => decide(entry, decisionOn(entry.fingerprint) === kind ? "" : kind);
    return element("button", { value: kind, ariaKeyShortcuts: key, onclick }, say[kind]);
  });
  return element("p", { className: "choices" }, ...buttons);
}

function marked(tbody, fingerprint) {
  const kind = decisionOn(fingerprint) || "";
  Object.assign(tbody.dataset, { fingerprint, decision: kind });
  for (const button of tbody.querySelectorAll(".choices button")) button.ariaPressed = button.value === kind;
  return tbody;
}

function showDecisions() {
  for (const tbody of table.tBodies) marked(tbody, tbody.dataset.fingerprint);
  showProgress();
}

function showProgress() {
  const count = rows.filter((row) => decisionOn(strings[row[at.fingerprint]])).length;
  document.getElementById("progress").textContent = fill(say.decided, { count, all: rows.length });
  const keys = Object.entries(view.choices).map(([key, kind]) => `${key} (${say[kind]})`);
  document.getElementById("keys").textContent = fill(say.keys, { keys: new Intl.ListFormat(lang).format(keys) });
}

function download(name, lines) {
  const href = URL.createObjectURL(new Blob(lines.map((line) => `${line}\n`), { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
}

// In the order of the records, whatever was decided, so that a change is one line in a diff.
function saveDecisions() {
  const keyed = [...decisions.values()].filter(Boolean).map((line) => [line.slice(line.indexOf("\t")), line]);
  keyed.sort(([a], [b]) => (a < b ? -1 : 1));
  download("decisions.tsv", [...decisionFile.head, ...keyed.map(([, line]) => line)]);
  isOnlyInMemory = false;
}

function step(from, direction) {
  const next = table.tBodies[from ? [...table.tBodies].indexOf(from) + direction : 0];
  if (next) next.focus();
  else if (turn(direction)) [...table.tBodies].at(direction > 0 ? 0 : -1).focus();
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select")) return;
  const current = event.target.closest("table.list tbody");
  if (event.key === "j" || event.key === "k") step(current, event.key === "j" ? 1 : -1);
  const kind = Object.hasOwn(view.choices, event.key) && view.choices[event.key];
  if (kind && !event.repeat) current?.querySelector(`.choices [value="${kind}"]`)?.click();
});
document.getElementById("save-decisions").addEventListener("click", saveDecisions);
addEventListener("storage", ({ key, newValue }) => {
  recall(key, newValue);
  showDecisions();
});
addEventListener("beforeunload", (event) => isOnlyInMemory && event.preventDefault());
try {
  for (const [key, line] of Object.entries(localStorage)) recall(key, line);
} catch {
  document.getElementById("no-storage").hidden = false;
}
