const RELATIONS = ["ftaa", "ftae", "ftai", "ftao"];
const chosenRelations = new Map(); // By fingerprint, until the suggestion is accepted.

function relationOf(fingerprint) {
  const [, accepted = RELATIONS[0]] = choicesOn(fingerprint)[0]?.split(" ") ?? [];
  return stateOf(fingerprint) === "accepted" ? accepted : (chosenRelations.get(fingerprint) ?? RELATIONS[0]);
}

function withRelation(field, fingerprint) {
  return field.replace(/fta.$/, relationOf(fingerprint));
}

function about({ fingerprint, target, label }) {
  const relation = chosenRelations.get(fingerprint) ?? relationOf(fingerprint);
  return [relation === RELATIONS[0] ? "suggestion" : `suggestion ${relation}`, target, label];
}

function relationChoice(suggestion) {
  const onchange = ({ target }) => {
    chosenRelations.set(suggestion.fingerprint, target.value);
    if (stateOf(suggestion.fingerprint) === "accepted") decide(suggestion, "accepted");
    else showDecisions();
  };
  const options = RELATIONS.map((code) => new Option(`${code}: ${say[code]}`, code));
  return element("label", { className: "quiet" }, `${say.relation} `, element("select", { ariaKeyShortcuts: "4", onchange }, ...options));
}

function showRelation(tbody, fingerprint) {
  const code = tbody.querySelector("code");
  code.textContent = withRelation(code.textContent, fingerprint);
  tbody.querySelector("select").value = relationOf(fingerprint);
}

function nextRelation(key, tbody) {
  if (key !== "4") return;
  const select = tbody.querySelector("select");
  select.selectedIndex = (select.selectedIndex + 1) % RELATIONS.length;
  select.dispatchEvent(new Event("change"));
}

function suggestionBody(suggestion) {
  return {
    cells: [
      element("td", {}, Number(suggestion.confidence).toLocaleString(lang, { minimumFractionDigits: 2 })),
      headingCell(suggestion),
      element("td", {}, vocabularyName(suggestion.vocabulary)),
      element("td", {}, link(suggestion.target, suggestion.label)),
    ],
    explanation: [evidenceList(suggestion), fieldLine(say.field, suggestion.field)],
  };
}

function withConfidence(some) {
  const least = Number(filters.elements.confidence.value);
  return least ? some.filter((row) => strings[row[at.confidence]] >= least) : some;
}

function saveFields() {
  const accepted = rows.filter((row) => stateOf(strings[row[at.fingerprint]]) === "accepted").map(entryOf);
  const byRecord = new Map(accepted.map(({ record }) => [record, []]));
  for (const { record, field, fingerprint } of accepted) byRecord.get(record).push(withRelation(field, fingerprint));
  download("accepted.pica3", [...byRecord].flatMap(([record, fields]) => [record, ...fields, ""]));
}

byId("save-fields").addEventListener("click", saveFields);
start({
  body: suggestionBody,
  narrow: withConfidence,
  choices: { a: "accepted", r: "rejected" },
  about,
  besideChoices: relationChoice,
  mark: showRelation,
  moreKeys: [`4 ${say.relation}`],
  onKey: nextRelation,
});
