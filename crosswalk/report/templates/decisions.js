// The page's file of decisions is the truth. The browser keeps only the changes to it, each under
// its fingerprint, so that two tabs cannot overwrite each other. Pages of the same inputs share them.
// A change is { added, removed, isUnsaved, save }. `save` says what the last save wrote, and when.
const STORAGE_PREFIX = `gnd-crosswalk change ${decisionFile.scope} `;
const EARLIER_PREFIX = `gnd-crosswalk ${decisionFile.scope} `; // An earlier release kept whole lines.
const KEEP_SAVED = 90 * 24 * 3600 * 1000; // For pages of earlier runs, which may still be opened.

const inFile = groupedByFingerprint(decisionFile.decisions);
const otherLines = new Set(decisionFile.otherLines);
const changes = new Map();
let isOnlyInMemory = false;

function groupedByFingerprint(decisions) {
  const groups = new Map(decisions.map(({ fingerprint }) => [fingerprint, []]));
  for (const decision of decisions) groups.get(decision.fingerprint).push(decision);
  return groups;
}

// What was decided: the kind and, for an accepted suggestion, its relation code.
function choiceOf({ decision, about = "" }) {
  return [decision, ...((decision === "accepted" && about.match(/\bfta[eio]$/)) || [])].join(" ");
}

// Tells lines apart that say the same, but have different text in columns that editors added.
function signature(decision) {
  const added = Object.entries(decision).filter(([title]) => !decisionFile.columns.includes(title));
  return [choiceOf(decision), ...added.sort().flat()].join("\t");
}

function signatures(decisions) {
  return [...new Set(decisions.map(signature))].sort();
}

function decisionsOn(fingerprint) {
  const change = changes.get(fingerprint);
  const own = inFile.get(fingerprint) ?? [];
  return change ? [...own.filter((each) => !change.removed.includes(signature(each))), ...change.added] : own;
}

function choicesOn(fingerprint) {
  return [...new Set(decisionsOn(fingerprint).map(choiceOf))].sort();
}

function stateOf(fingerprint) {
  const choices = choicesOn(fingerprint);
  return choices.length > 1 ? "disputed" : (choices[0]?.split(" ")[0] ?? "undecided");
}

// A save is part of the file of any page that read its file later.
function isAfterReading(save) {
  return save && (save.page === decisionFile.readAt || save.time > decisionFile.readAt);
}

function lastSaved(fingerprint) {
  const save = changes.get(fingerprint)?.save;
  return isAfterReading(save) ? save.signatures : signatures(inFile.get(fingerprint) ?? []);
}

function isUnsaved(fingerprint) {
  return signatures(decisionsOn(fingerprint)).join() !== lastSaved(fingerprint).join();
}

function store(fingerprint, change) {
  if (change) changes.set(fingerprint, change);
  else changes.delete(fingerprint);
  try {
    if (change) localStorage.setItem(STORAGE_PREFIX + fingerprint, JSON.stringify(change));
    else localStorage.removeItem(STORAGE_PREFIX + fingerprint);
  } catch {
    isOnlyInMemory = true;
  }
}

function recall(key, stored) {
  if (!key?.startsWith(STORAGE_PREFIX)) return;
  const [fingerprint, change] = [key.slice(STORAGE_PREFIX.length), JSON.parse(stored)];
  if (change && (change.isUnsaved || isAfterReading(change.save))) changes.set(fingerprint, change);
  else changes.delete(fingerprint);
  // Once the file says the same, a line that is deleted from it must not come back from here.
  const isSpent = changes.has(fingerprint) && !isAfterReading(change.save) && !isUnsaved(fingerprint);
  if (isSpent || (change && !change.isUnsaved && change.save.time < decisionFile.readAt - KEEP_SAVED)) store(fingerprint, null);
}

function setDecisions(fingerprint, wanted) {
  const [read, saved] = [signatures(inFile.get(fingerprint) ?? []), lastSaved(fingerprint)];
  const added = wanted.filter((each) => !(read.includes(signature(each)) && saved.includes(signature(each))));
  const removed = [...read, ...saved].filter((each) => !signatures(wanted).includes(each));
  const { save } = changes.get(fingerprint) ?? {};
  const change = { added, removed, isUnsaved: signatures(wanted).join() !== saved.join(), save: isAfterReading(save) && save };
  store(fingerprint, added.length || removed.length ? change : null);
}

// With no kind, it takes the decision back. What editors have added to the line stays with it.
function decide(entry, kind) {
  const [about, target, text] = view.about(entry);
  const { fingerprint, heading } = entry;
  const decision = { decision: kind, record: entry.gnd || entry.ppn, heading, about, target, text, fingerprint };
  const earlier = decisionsOn(fingerprint);
  setDecisions(fingerprint, kind ? (earlier.length ? earlier : [{}]).map((each) => ({ ...each, ...decision })) : []);
  showDecisions();
}

// Adds what is news in a colleague's decisions. What this page's file had, and was taken back here, is not.
function merge(theirs) {
  let count = 0;
  for (const decision of theirs) {
    const [choice, own] = [choiceOf(decision), decisionsOn(decision.fingerprint)];
    const isKnown = own.some((each) => choiceOf(each) === choice);
    const wasTakenBack = !isKnown && inFile.get(decision.fingerprint)?.some((each) => choiceOf(each) === choice);
    if (wasTakenBack || (isKnown && [choice, ...signatures(own)].includes(signature(decision)))) continue;
    setDecisions(decision.fingerprint, [...own.filter((each) => signature(each) !== choice), decision]);
    count += !isKnown;
  }
  return count;
}

async function loadDecisions(file) {
  const read = readDecisions(linesOf(new Uint8Array(await file.arrayBuffer())));
  if (!read) return tell(fill(say.no_decisions, { name: file.name }));
  const count = merge(read.decisions);
  for (const line of read.otherLines) otherLines.add(line);
  const theirs = groupedByFingerprint(read.decisions);
  const disputed = [...theirs.keys()].filter((fingerprint) => stateOf(fingerprint) === "disputed").length;
  // The colleague may have taken these back, or may only have started from an older file.
  const lacking = decisionFile.decisions.filter(
    (each) => choicesOn(each.fingerprint).includes(choiceOf(each)) && !theirs.get(each.fingerprint)?.some((other) => choiceOf(other) === choiceOf(each)),
  );
  const takeBack = () => {
    for (const gone of lacking) setDecisions(gone.fingerprint, decisionsOn(gone.fingerprint).filter((each) => choiceOf(each) !== choiceOf(gone)));
  };
  const sentences = [
    fill(say.loaded, { name: file.name, count, disputed }),
    read.spoilt.length && fill(say.spoilt, { lines: read.spoilt.join(", ") }),
    lacking.length && fill(say.lacking, { count: lacking.length }),
  ];
  tell(sentences.filter(Boolean).join(" "), lacking.length ? { [say.take_back]: takeBack } : {});
}

// There is no telling whether these were never saved, or were deleted from the file since.
function offerEarlierDecisions() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(EARLIER_PREFIX));
  const place = ({ decision, record, about, target }) => [decision, record, about, target].join();
  const known = new Set(decisionFile.decisions.map(place));
  const { decisions } = readDecisions([decisionFile.title, ...keys.map((key) => localStorage[key])]);
  const lacking = decisions.filter((each) => !known.has(place(each)));
  const forget = () => keys.forEach((key) => localStorage.removeItem(key));
  const restore = () => (merge(lacking), forget());
  if (lacking.length) tell(fill(say.older, { count: lacking.length }), { [say.restore]: restore, [say.discard]: forget });
}

function download(name, lines) {
  const href = URL.createObjectURL(new Blob(lines.map((line) => `${line}\n`), { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
}

function saveDecisions() {
  const fingerprints = new Set([...inFile.keys(), ...changes.keys()]);
  download("decisions.tsv", decisionLines([...fingerprints].flatMap(decisionsOn), otherLines));
  for (const [fingerprint, change] of changes) {
    const save = { signatures: signatures(decisionsOn(fingerprint)), time: Date.now(), page: decisionFile.readAt };
    store(fingerprint, { ...change, isUnsaved: false, save });
  }
  showProgress();
}

function recallAll() {
  try {
    for (const [key, stored] of Object.entries(localStorage)) recall(key, stored);
    offerEarlierDecisions();
  } catch {
    isOnlyInMemory = true;
  }
}
