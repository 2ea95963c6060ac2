"use strict";

// The table that both pages have: filters, sorting and paging.
// Record text reaches the page only as text nodes, never as markup.
const byId = (id) => document.getElementById(id);
const { columns, strings, concepts, rows, say, names, severities, gnd, decisionFile } = JSON.parse(byId("data").textContent);
const PAGE = 100;
const PRINTED = 2000;
const NOT_SEARCHED = ["fingerprint", "is_new", "repair", "editors", "group", "source"];

const lang = document.documentElement.lang;
const filters = byId("filters");
const fields = [...filters.elements].filter((field) => field.name);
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
  recallAll();
  readAddress();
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

function vocabularyName(code) {
  return Object.hasOwn(names, code) ? names[code] : code;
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
  const tbody = element("tbody", { tabIndex: -1, ariaLabel: entry.heading || null }, ...lines);
  rowOf.set(tbody, row);
  return marked(tbody, entry.fingerprint);
}

function show(first = page * PAGE, count = PAGE) {
  const shown = matching.slice(first, first + count);
  table.replaceChildren(table.tHead, ...shown.map(body));
  const numbers = { first: first + 1, last: first + shown.length, count: matching.length };
  byId("status").textContent = shown.length ? fill(say.showing, numbers) : say.no_match;
  // Not `disabled`, which would take the keyboard's focus away.
  for (const button of document.querySelectorAll("[data-step]")) {
    button.ariaDisabled = !hasPage(page + Number(button.dataset.step));
  }
  showConcepts(table.tBodies[0]);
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

// A cell may have several values, a line each.
function withValue(some, { name, value }) {
  const fits = [];
  return value ? some.filter((row) => (fits[row[at[name]]] ??= strings[row[at[name]]].split("\n").includes(value))) : some;
}

function filter() {
  matching = fields.filter((field) => field.matches(".by-value")).reduce(withValue, sorted);
  const searched = columns.flatMap((name, index) => (NOT_SEARCHED.includes(name) ? [] : [index]));
  for (const word of fold(filters.elements.search.value).split(/\s+/).filter(Boolean)) {
    searchable ??= strings.map(fold);
    const hits = searchable.map((text) => text.includes(word));
    matching = matching.filter((row) => searched.some((column) => hits[row[column]]));
  }
  const state = filters.elements.decision.value;
  const hasState = state === "undecided" ? isOpen : (fingerprint) => stateOf(fingerprint) === state;
  if (state) matching = matching.filter((row) => hasState(strings[row[at.fingerprint]]));
  matching = view.narrow(matching);
  page = 0;
  show();
  writeAddress();
}

function defaultOf(field) {
  return field.options?.[0].value ?? "";
}

function writeAddress() {
  const chosen = fields.filter((field) => field.value !== defaultOf(field));
  const query = String(new URLSearchParams(chosen.map(({ name, value }) => [name, value])));
  if (query !== location.hash.slice(1)) history.replaceState(null, "", query ? `#${query}` : location.href.split("#")[0]);
}

function readAddress() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  for (const field of fields) {
    const value = wanted.get(field.name) ?? defaultOf(field);
    // A link from another month may ask for what this run lacks. It must not show everything instead.
    if (field.options && ![...field.options].some((option) => option.value === value)) field.add(new Option(value));
    field.value = value;
  }
  filter();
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
addEventListener("hashchange", readAddress);
addEventListener("beforeprint", () => {
  byId("overview").open = true;
  show(0, PRINTED);
});
addEventListener("afterprint", () => show());
