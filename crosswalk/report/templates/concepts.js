// The concepts of the entry that has the focus, side by side.
const rowOf = new WeakMap();
let current = null;

function roleOf([uri, vocabulary], entry, [record]) {
  if (vocabulary === null) return "record";
  if (entry.successors?.split("\n").includes(uri)) return "successor";
  const isLinked = record.at(-1).split(/[\t\n]/).includes(uri);
  return uri === entry.target || isLinked ? "target" : "alternative";
}

function conceptCard([uri, vocabulary, labels, variants, broader, notes, links], role, entry) {
  const source = vocabulary === null ? "GND" : vocabularyName(vocabulary);
  const title = labels.replaceAll("\n", " · ") || uri || "";
  const linked = links.split("\n").filter(Boolean).map((line) => {
    const [code, label, target] = line.split("\t");
    return [`${vocabularyName(code)} `, link(target, label || target)];
  });
  const facts = [
    [say.scope, notes && [notes]],
    [say.broader, broader && [broader.replaceAll("\n", "; ")]],
    [say.variants, variants && [variants.replaceAll("\n", "; ")]],
    [say.other_links, links && linked.flatMap((parts, index) => (index ? ["; ", ...parts] : parts))],
    [say.categories, role === "record" && uri === gnd + entry.gnd && entry.categories && [entry.categories.replaceAll("\n", "; ")]],
  ].filter(([, content]) => content);
  return element(
    "article",
    { className: role },
    element("h3", {}, element("span", { className: "quiet" }, `${say[role]}${source && ` · ${source}`} `), link(uri, title)),
    facts.length
      ? element("dl", {}, ...facts.flatMap(([name, content]) => [element("dt", {}, name), element("dd", {}, ...content)]))
      : element("p", { className: "quiet" }, say.not_at_hand),
  );
}

function showConcepts(tbody = null) {
  if (tbody === current && tbody) return;
  current?.removeAttribute("aria-current");
  current = tbody;
  current?.setAttribute("aria-current", "true");
  const row = rowOf.get(tbody) ?? [];
  const entry = tbody && entryOf(row);
  // A row ends in the indexes of its concepts.
  const shown = row.slice(columns.length).map((index) => concepts[index]);
  byId("cards").replaceChildren(...shown.map((concept) => conceptCard(concept, roleOf(concept, entry, shown), entry)));
  byId("origin").textContent = (tbody && view.origin?.(entry)) ?? "";
  byId("cards").parentElement.scrollTop = 0;
}

function openConcepts() {
  byId("concepts").open = true;
  return byId("cards").parentElement;
}

table.addEventListener("focusin", ({ target }) => target.closest("tbody") && showConcepts(target.closest("tbody")));
