// Notes which line of the product ran each statement, and what kinds of value came back. check.js reads the notes.
// Only the tests' loader calls this, so the product has no trace of it.
const { createHash } = require("node:crypto");
const { appendFileSync } = require("node:fs");
const { basename } = require("node:path");

/** The methods whose caller claims a row type, by the kernel's file and class. */
const READERS = {
  "context.ts": ["Context", "rows"],
  "transaction.ts": ["Transaction", "rows", "write"],
  "database.ts": ["Database", "rows"],
};
/** These claim a row type too, for whichever statement selects their columns. */
const SOURCES = ["withJoins", "defineShape"];
const MOST_ROWS_SEEN = 20;
const MOST_STATEMENTS_KEPT = 5000;

const sources = new Map();
const statements = new Map();
let log = null;

/** Notes go to this file, or with null nowhere. */
function recordTo(file) {
  if (file && file !== log) statements.clear();
  log = file;
}

const note = (entry) => log && appendFileSync(log, `${JSON.stringify(entry)}\n`);

/** A value without its contents. A list keeps one item of each kind. */
function kindOf(value) {
  if (value === null) return null;
  if (value instanceof Date) return "Date";
  if (Buffer.isBuffer(value)) return "Buffer";
  if (typeof value !== "object") return typeof value;
  if (Array.isArray(value)) return [...new Set(value.map((item) => JSON.stringify(kindOf(item))))].map(JSON.parse);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, kindOf(item)]));
}

function callers(below, placeOf) {
  const [{ prepareStackTrace }, holder] = [Error, {}];
  Error.prepareStackTrace = (_error, frames) => frames;
  Error.captureStackTrace(holder, below);
  const frames = holder.stack.slice(0, 3);
  Error.prepareStackTrace = prepareStackTrace;
  const places = frames.map((frame) => placeOf(frame.getFileName(), frame.getLineNumber(), frame.getColumnNumber()));
  // Product code that called a test's own code is not answerable for the test's SQL.
  return places.slice(0, [...places, undefined].indexOf(undefined));
}

function noteStatement(query, places) {
  if (statements.size >= MOST_STATEMENTS_KEPT) statements.clear();
  const [{ text, sql }, id] = [query, createHash("sha1").update(query.text).digest("base64")];
  const selected = [...sources]
    .filter(([columns]) => sql.includes(`select ${columns} from`))
    .map(([, source]) => source);
  note({ id, text, callers: [places, ...selected] });
  statements.set(text, { id, seen: new Set() });
}

function noteRows({ id, seen }, rows) {
  for (const row of rows.slice(0, MOST_ROWS_SEEN))
    for (const column in row) {
      const kind = kindOf(row[column]);
      const key = column + JSON.stringify(kind);
      if (!seen.has(key)) note({ id, column, kind });
      seen.add(key);
    }
}

function watchReader(prototype, method, placeOf) {
  const read = prototype[method];
  prototype[method] = function reader(query) {
    if (!log) return read.call(this, query);
    const { text } = query;
    if (!statements.has(text)) noteStatement(query, callers(reader, placeOf));
    const [statement, result] = [statements.get(text), read.call(this, query)];
    if (result instanceof Promise)
      result.then(
        (rows) => noteRows(statement, rows),
        () => {},
      );
    return result;
  };
}

function watchedSource(define, placeOf) {
  return function source(...given) {
    const defined = define(...given);
    if (!sources.has(defined.columns.sql)) sources.set(defined.columns.sql, callers(source, placeOf).slice(0, 1));
    return defined;
  };
}

/** A product file's exports, with those that claim row types watched. `placeOf` gives a frame's place in the source. */
function watched(path, exports, placeOf) {
  if (!/[\\/]kernel[\\/]/.test(path)) return exports;
  const [className, ...methods] = READERS[basename(path)] ?? [];
  for (const method of exports[className] ? methods : []) watchReader(exports[className].prototype, method, placeOf);
  if (basename(path) !== "table.ts") return exports;
  const wrapped = SOURCES.filter((name) => exports[name]).map((name) => [name, watchedSource(exports[name], placeOf)]);
  return { __esModule: true, ...exports, ...Object.fromEntries(wrapped) };
}

module.exports = { kindOf, recordTo, watched };
