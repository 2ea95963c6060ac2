// Reads and writes the file of decisions, by the same rules as decision_file.py.
// A decision is an object with a key for each column.
const DELIMITERS = ["\t", ";", ","];
const FINGERPRINT = new RegExp(`^${decisionFile.fingerprintPattern}$`);
const TITLE = new RegExp(decisionFile.titlePattern);

function linesOf(bytes) {
  const mark = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  if (mark) return linesOf(new TextEncoder().encode(new TextDecoder(mark).decode(bytes)));
  const lines = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("").split(/\r\n|\r|\n/);
  return lines.map((line) => {
    const own = Uint8Array.from(line, (character) => character.charCodeAt(0));
    try {
      return new TextDecoder("utf-8", { fatal: true }).decode(own).replaceAll("\ufeff", "");
    } catch {
      return new TextDecoder("windows-1252").decode(own);
    }
  });
}

function cellsOf(line, delimiter) {
  const cell = new RegExp(`${delimiter}(?:"((?:[^"]|"")*)"?)?([^${delimiter}]*)`, "g");
  return [...(delimiter + line).matchAll(cell)].map(([, quoted = "", rest]) => (quoted.replaceAll('""', '"') + rest).trim());
}

function layoutIn(line) {
  for (const delimiter of /fingerprint/i.test(line) ? DELIMITERS : []) {
    const titles = cellsOf(line, delimiter).map((title) => decisionFile.columns.find((own) => own === title.toLowerCase()) ?? title);
    if (titles.includes("decision") && titles.includes("fingerprint")) return { delimiter, titles };
  }
  return null;
}

function decisionIn(line, { delimiter, titles }) {
  const cells = new Map();
  cellsOf(line, delimiter).forEach((cell, index) => {
    cells.set(titles[index] && !cells.has(titles[index]) ? titles[index] : `column ${index + 1}`, cell);
  });
  const decision = cells.get("decision")?.toLowerCase();
  const shaped = [...cells.keys()].filter((title) => FINGERPRINT.test(cells.get(title)));
  const withLetters = shaped.filter((title) => /\D/.test(cells.get(title)));
  const isInPlace = shaped.includes("fingerprint") && (withLetters.includes("fingerprint") || !withLetters.length);
  const [column, another] = isInPlace ? ["fingerprint"] : withLetters.length ? withLetters : shaped;
  const found = cells.get(column);
  const isOnSuggestion = decisionFile.onSuggestions.includes(decision);
  if (!found || another || !(isOnSuggestion || decisionFile.onFindings.includes(decision))) return null;
  const others = Object.fromEntries([...cells].filter(([title, cell]) => cell && title !== column));
  return { ...others, decision, fingerprint: isOnSuggestion ? `f${found.slice(1)}` : found };
}

// Null if it is no such file, or is in a later format.
function readDecisions(lines) {
  const layouts = lines.map(layoutIn);
  const versions = lines.map((line) => Number(line.match(TITLE)?.[1] ?? 0));
  if (versions.some((version) => version > decisionFile.version) || !(versions.some(Boolean) || layouts.some(Boolean))) return null;
  let layout = layouts.find(Boolean) ?? { delimiter: "\t", titles: decisionFile.columns };
  const read = { decisions: [], otherLines: [], spoilt: [] };
  lines.forEach((line, index) => {
    layout = layouts[index] ?? layout;
    if (layouts[index] || versions[index] || /^[ "\t;,]*$/.test(line)) return;
    const decision = decisionIn(line, layout);
    (decision ? read.decisions : read.otherLines).push(decision ?? line);
    if (!decision && !/^[ "]*#/.test(line)) read.spoilt.push(index + 1);
  });
  return read;
}

// In the order of the records, whatever was decided, so that a change is one line in a diff.
function decisionLines(decisions, otherLines) {
  const titles = [...new Set([...decisionFile.columns, ...decisions.flatMap(Object.keys)])];
  // Somebody may open the file in a spreadsheet, which would run these or take them for quoting.
  const line = (cells) => cells.map((cell = "") => cell.replaceAll("\t", " ").replace(/^[=+\-@"]/, "'$&")).join("\t");
  const lines = new Set(decisions.map((decision) => line(titles.map((title) => decision[title]))));
  const key = (text) => text.slice(text.indexOf("\t")) + text;
  return [decisionFile.title, line(titles), ...[...lines].sort((a, b) => (key(a) < key(b) ? -1 : 1)), ...otherLines];
}
