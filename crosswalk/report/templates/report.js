"use strict";

// Record text reaches the page only as text nodes, never as markup.
const { columns, strings, rows, say, severities, gnd } = JSON.parse(document.getElementById("data").textContent);
const PAGE = 100;
const PRINTED = 2000;

const lang = document.documentElement.lang;
const filters = document.getElementById("filters");
const table = document.getElementById("findings");
const showInfos = document.getElementById("show-infos");
const at = Object.fromEntries(columns.map((name, index) => [name, index]));

let sorted = rows;
let matching = rows;
let page = 0;
let searchable;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

function link(href, text) {
  if (!/^https?:\/\//.test(href)) return text;
  return element("a", { href, target: "_blank", rel: "noopener noreferrer" }, text);
}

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

async function copy(code, button) {
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = say.copied;
  } catch {
    getSelection().selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? say.copied : say.copy_failed;
  }
  setTimeout(() => (button.textContent = say.copy), 2000);
}

function fieldLine(title, field) {
  const code = element("code", {}, field);
  const button = element("button", { ariaLive: "polite", onclick: () => copy(code, button) }, say.copy);
  return element("p", { className: "fix" }, element("span", {}, title), code, button);
}

function repairLines({ fix, fix_candidates, delete: spare }) {
  const candidates = fix_candidates.split("\n").filter(Boolean);
  return [
    fix && fieldLine(say.fix, fix),
    spare && fieldLine(say.delete, spare),
    ...candidates.map((candidate, index) => fieldLine(index ? say.or : say.candidate, candidate)),
  ];
}

function findingBody(row) {
  const finding = Object.fromEntries(columns.map((name, index) => [name, strings[row[index]]]));
  const [recorded, found] = difference(finding.recorded, finding.found);
  const labelled = (label, children) => {
    const cell = element("td", {}, ...children);
    cell.dataset.label = label;
    return cell;
  };
  const footnote = [
    finding.target && link(finding.target, finding.target),
    finding.fix_by && `${say.fix_by}: ${finding.fix_by}`,
    finding.source && `${say.source}: ${finding.source}, ${finding.as_of.slice(0, 10)}`,
    finding.ppn && `${say.ppn} ${finding.ppn}`,
    finding.location,
  ].filter(Boolean);
  const overview = element(
    "tr",
    {},
    element("td", { className: `severity ${finding.severity}` }, say[finding.severity]),
    element("td", {}, finding.rule),
    element("td", {}, finding.heading && element("strong", {}, finding.heading), finding.gnd && " ", finding.gnd && link(gnd + finding.gnd, finding.gnd)),
    element("td", {}, finding.vocabulary),
    labelled(say.recorded, recorded),
    labelled(say.found, found),
  );
  const explanation = element(
    "td",
    { colSpan: 5 },
    element("p", {}, finding.message),
    ...repairLines(finding),
    element("p", { className: "quiet" }, ...footnote.flatMap((part, index) => (index ? [" · ", part] : [part]))),
  );
  return element("tbody", {}, overview, element("tr", { className: "explanation" }, element("td"), explanation));
}

function show(first = page * PAGE, count = PAGE) {
  const shown = matching.slice(first, first + count);
  table.replaceChildren(table.tHead, ...shown.map(findingBody));
  const numbers = { first: first + 1, last: first + shown.length, count: matching.length };
  document.getElementById("status").textContent = shown.length
    ? say.showing.replace(/\{(\w+)\}/g, (_, key) => numbers[key].toLocaleString(lang))
    : say.no_match;
  // Not `disabled`, which would take the keyboard's focus away.
  for (const button of document.querySelectorAll("[data-step]")) {
    button.ariaDisabled = !hasPage(page + Number(button.dataset.step));
  }
}

function hasPage(number) {
  return number >= 0 && number * PAGE < matching.length;
}

function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

function filter() {
  matching = sorted;
  for (const name of ["rule", "vocabulary"]) {
    const wanted = filters.elements[name].value;
    if (wanted) matching = matching.filter((row) => strings[row[at[name]]] === wanted);
  }
  for (const word of fold(filters.elements.search.value).split(/\s+/).filter(Boolean)) {
    searchable ??= strings.map(fold);
    const hits = searchable.map((text) => text.includes(word));
    matching = matching.filter((row) => row.some((index) => hits[index]));
  }
  const wanted = filters.elements.severity.value;
  const all = matching.length;
  if (wanted) matching = matching.filter((row) => wanted.includes(strings[row[at.severity]]));
  const infos = wanted === "error warning" ? all - matching.length : 0;
  showInfos.hidden = !infos;
  showInfos.textContent = say.show_infos.replace("{count}", infos.toLocaleString(lang));
  page = 0;
  show();
}

function sortBy(button) {
  const header = button.parentElement;
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  const column = at[button.dataset.sort];
  const collate = new Intl.Collator(lang).compare;
  const compare = button.dataset.sort === "severity" ? (a, b) => severities.indexOf(a) - severities.indexOf(b) : collate;
  const distinct = [...new Set(rows.map((row) => row[column]))].sort((a, b) => compare(strings[a], strings[b]));
  const rank = new Int32Array(strings.length);
  distinct.forEach((index, position) => (rank[index] = position));
  sorted = [...rows].sort((a, b) => sign * (rank[a[column]] - rank[b[column]]));
  for (const other of header.parentElement.children) other.removeAttribute("aria-sort");
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  filter();
}

document.addEventListener("click", ({ target }) => {
  const { sort, step, rule } = target.dataset;
  if (sort) sortBy(target);
  if (step && hasPage(page + Number(step))) {
    page += Number(step);
    show();
    if (table.getBoundingClientRect().top < 0) filters.scrollIntoView();
  }
  if (rule) {
    filters.elements.severity.value = "";
    filters.elements.rule.value = rule;
    filters.elements.rule.focus();
    filter();
  }
});
showInfos.addEventListener("click", () => {
  filters.elements.severity.value = "";
  filters.elements.severity.focus();
  filter();
});
filters.addEventListener("input", ({ target }) => {
  if (target.name === "rule" && target.value) filters.elements.severity.value = "";
  filter();
});
filters.addEventListener("submit", (event) => event.preventDefault());
filters.addEventListener("reset", () => setTimeout(filter));
addEventListener("beforeprint", () => {
  document.querySelector("details")?.setAttribute("open", "");
  show(0, PRINTED);
});
addEventListener("afterprint", () => show());
filter();
