function suggestionBody(suggestion) {
  return {
    cells: [
      element("td", {}, suggestion.confidence),
      headingCell(suggestion),
      element("td", {}, suggestion.vocabulary),
      element("td", {}, link(suggestion.target, suggestion.label)),
    ],
    explanation: [evidenceList(suggestion), fieldLine(say.field, suggestion.field)],
  };
}

function saveFields() {
  const accepted = rows.map(entryOf).filter((each) => decisionOn(each.fingerprint) === "accepted");
  const byRecord = new Map(accepted.map(({ record }) => [record, []]));
  for (const { record, field } of accepted) byRecord.get(record).push(field);
  download("accepted.pica3", [...byRecord].flatMap(([record, fields]) => [record, ...fields, ""]));
}

document.getElementById("save-fields").addEventListener("click", saveFields);
start({
  body: suggestionBody,
  none: say.no_suggestions,
  choices: { a: "accepted", r: "rejected" },
  about: (suggestion) => ["suggestion", suggestion.target, suggestion.label],
});
