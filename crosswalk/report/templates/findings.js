const showInfos = byId("show-infos");

// Marks what lies between the start and the end that two texts share.
function difference(recorded, found) {
  if (!recorded || !found) return [[recorded], [found]];
  const [a, b] = [[...recorded], [...found]];
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  let end = 0;
  while (start < shorter && a[start] === b[start]) start++;
  while (end < shorter - start && a.at(-1 - end) === b.at(-1 - end)) end++;
  if (start + end < shorter / 3) start = end = 0; // So little in common is chance.
  const mark = (letters, tag) => {
    const middle = letters.slice(start, letters.length - end).join("");
    return [letters.slice(0, start).join(""), middle && element(tag, {}, middle), letters.slice(letters.length - end).join("")];
  };
  return [mark(a, "del"), mark(b, "ins")];
}

function repairLines({ fix, fix_candidates, delete: spare }) {
  const candidates = fix_candidates.split("\n").filter(Boolean);
  return [
    fix && fieldLine(say.fix, fix),
    spare && fieldLine(say.delete, spare),
    ...candidates.map((candidate, index) => fieldLine(index ? say.or : say.candidate, candidate)),
  ];
}

function findingBody(finding) {
  const [recorded, found] = difference(finding.recorded, finding.found);
  const labelled = (label, children) => {
    const cell = element("td", {}, ...children);
    cell.dataset.label = label;
    return cell;
  };
  const footnote = [
    finding.target && link(finding.target, finding.target),
    finding.fix_by && `${say.fix_by}: ${finding.fix_by}`,
    `${say.first_seen}: ${finding.first_seen}`,
    finding.ppn && `${say.ppn} ${finding.ppn}`,
  ].filter(Boolean);
  const badge = finding.is_new === "new" && element("span", { className: "new" }, say.new);
  return {
    cells: [
      element("td", { className: `severity ${finding.severity}` }, say[finding.severity], badge),
      element("td", { title: finding.rule }, finding.rule_title),
      headingCell(finding),
      element("td", {}, vocabularyName(finding.vocabulary)),
      labelled(say.recorded, recorded),
      labelled(say.current, found),
    ],
    explanation: [
      element("p", {}, finding.message),
      finding.alternative && element("p", {}, `${say.alternative}: ${finding.alternative}`),
      evidenceList(finding),
      ...repairLines(finding),
      element("p", { className: "quiet" }, ...footnote.flatMap((part, index) => (index ? [" · ", part] : [part]))),
    ],
  };
}

function origin({ source, as_of, location }) {
  const parts = [source && `${say.source}: ${source}, ${as_of.slice(0, 10)}`, location && `${say.location}: ${location}`];
  return parts.filter(Boolean).join(" · ");
}

function byOwnFilters(all) {
  const wanted = filters.elements.severity.value;
  const shown = wanted ? all.filter((row) => wanted.includes(strings[row[at.severity]])) : all;
  const count = wanted === "error warning" ? all.length - shown.length : 0;
  showInfos.hidden = !count;
  showInfos.textContent = fill(say.show_infos, { count });
  return shown;
}

function showEverySeverity(focused) {
  filters.elements.severity.value = "";
  filters.elements[focused].focus();
  filter();
}

for (const button of document.querySelectorAll("[data-rule]")) {
  button.addEventListener("click", () => {
    filters.elements.rule.value = button.dataset.rule;
    showEverySeverity("rule");
  });
}
showInfos.addEventListener("click", () => showEverySeverity("severity"));
filters.elements.rule.addEventListener("input", ({ target }) => target.value && showEverySeverity("rule"));
start({
  body: findingBody,
  narrow: byOwnFilters,
  origin,
  orders: { severity: (a, b) => severities.indexOf(a) - severities.indexOf(b) },
  choices: { d: "done", n: "no-fault" },
  about: (finding) => [finding.rule, finding.target, finding.recorded],
});
