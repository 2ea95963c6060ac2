"use strict";

// The table that both pages have: filters, sorting and paging.
// Record text reaches the page only as text nodes, never as markup.
const { columns, strings, rows, say, severities, gnd, decisionFile } = JSON.parse(document.getElementById("data").textContent);
const PAGE = 100;
const PRINTED = 2000;

const lang = document.documentElement.lang;
const filters = document.getElementById("filters");
const table = document.querySelector("table.list");
const at = Object.fromEntries(columns.map((name, index) => [name, index]));

let view; // What is a page's own: see start().
let sorted = rows;
let matching = rows;
let page = 0;
let searchable;

// `body` gives the table rows of an entry. `narrow` applies further filters.
function start(own) {
  view = { narrow: (some) => some, orders: {}, ...own };
  filter();
}

function entryOf(row) {
  return Object.fromEntries(columns.map((name, index) => [name, strings[row[index]]]));
}

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

function link(href, text) {
  if (!/^https?:\/\//.test(href)) return text;
  return element("a", { href, target: "_blank", rel: "noopener noreferrer" }, text);
}

function fill(phrase, values) {
  return phrase.replace(/\{(\w+)\}/g, (_, key) => values[key].toLocaleString(lang));
}

function headingCell(entry) {
  const heading = entry.heading && element("strong", {}, entry.heading);
  return element("td", { className: "heading" }, heading, entry.gnd && " ", entry.gnd && link(gnd + entry.gnd, entry.gnd));
}

function evidenceList({ evidence }) {
  return evidence && element("ul", { ariaLabel: say.evidence }, ...evidence.split("\n").map((said) => element("li", {}, said)));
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

function body(row) {
  const entry = entryOf(row);
  const { cells, explanation } = view.body(entry);
  const details = element("td", { colSpan: cells.length - 1 }, ...explanation, decisionButtons(entry));
  const lines = [element("tr", {}, ...cells), element("tr", { className: "explanation" }, element("td"), details)];
  return marked(element("tbody", { tabIndex: -1 }, ...lines), entry.fingerprint);
}

function show(first = page * PAGE, count = PAGE) {
  const shown = matching.slice(first, first + count);
  table.replaceChildren(table.tHead, ...shown.map(body));
  const numbers = { first: first + 1, last: first + shown.length, count: matching.length };
  document.getElementById("status").textContent = shown.length ? fill(say.showing, numbers) : view.none;
  // Not `disabled`, which would take the keyboard's focus away.
  for (const button of document.querySelectorAll("[data-step]")) {
    button.ariaDisabled = !hasPage(page + Number(button.dataset.step));
  }
  showProgress();
}

function hasPage(number) {
  return number >= 0 && number * PAGE < matching.length;
}

function turn(step) {
  if (!hasPage(page + step)) return false;
  page += step;
  show();
  if (table.getBoundingClientRect().top < 0) filters.scrollIntoView();
  return true;
}

function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

function withValue(some, name) {
  const wanted = filters.elements[name].value;
  return wanted ? some.filter((row) => strings[row[at[name]]] === wanted) : some;
}

function filter() {
  matching = withValue(sorted, "vocabulary");
  for (const word of fold(filters.elements.search.value).split(/\s+/).filter(Boolean)) {
    searchable ??= strings.map(fold);
    const hits = searchable.map((text) => text.includes(word));
    matching = matching.filter((row) => row.some((index, column) => hits[index] && column !== at.fingerprint && column !== at.is_new));
  }
  const decision = filters.elements.decision.value;
  if (decision) matching = matching.filter((row) => (decisionOn(strings[row[at.fingerprint]]) || "undecided") === decision);
  matching = view.narrow(matching);
  page = 0;
  show();
}

function sortBy(button) {
  const header = button.parentElement;
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  const column = at[button.dataset.sort];
  const compare = view.orders[button.dataset.sort] ?? new Intl.Collator(lang).compare;
  const distinct = [...new Set(rows.map((row) => row[column]))].sort((a, b) => compare(strings[a], strings[b]));
  const rank = new Int32Array(strings.length);
  distinct.forEach((index, position) => (rank[index] = position));
  sorted = [...rows].sort((a, b) => sign * (rank[a[column]] - rank[b[column]]));
  for (const other of header.parentElement.children) other.removeAttribute("aria-sort");
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  filter();
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.sort) sortBy(target);
  if (target.dataset.step) turn(Number(target.dataset.step));
});
filters.addEventListener("input", filter);
filters.addEventListener("submit", (event) => event.preventDefault());
filters.addEventListener("reset", () => setTimeout(filter));
addEventListener("beforeprint", () => {
  document.querySelector("details")?.setAttribute("open", "");
  show(0, PRINTED);
});
addEventListener("afterprint", () => show());
