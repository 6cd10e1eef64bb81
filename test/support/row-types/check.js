// Holds the row type that each call claims to the columns that PostgreSQL describes, and the values that tests saw.
const { readFileSync } = require("node:fs");
const { relative } = require("node:path");
const { SymbolFlags } = require("typescript");
const { findClaims } = require("./claims");
const { describeAll } = require("./describe");
const { misfits } = require("./misfits");
const { kindOf } = require("./record");

/** `ctx.row`, and the helpers for modules' tests, which no replica runs. */
const NOT_ANSWERABLE = /[\\/](context\.ts$|testing[\\/])/;

/** Several workers may each have noted a statement. */
function readNotes(log) {
  const statements = new Map();
  for (const line of new Set(readFileSync(log, "utf8").trim().split("\n"))) {
    const { id, text, callers, column, kind } = JSON.parse(line);
    if (!statements.has(id)) statements.set(id, { callers: [], seen: [] });
    const statement = statements.get(id);
    if (text) Object.assign(statement, { text }).callers.push(...callers);
    else statement.seen.push([column, kind]);
  }
  return [...statements.values()].filter(({ text }) => text);
}

function faultsOf(checker, type, columns, seen) {
  return type.getProperties().flatMap((property) => {
    const { name } = property;
    if (!columns.has(name)) return property.flags & SymbolFlags.Optional ? [] : [`no column is named ${name}`];
    const described = columns.get(name) === undefined ? [] : [kindOf(columns.get(name))];
    const kinds = [...described, ...seen.filter(([column]) => column === name).map(([, kind]) => kind)];
    return kinds.flatMap((kind) => misfits(checker, kind, checker.getTypeOfSymbol(property), name));
  });
}

/** `url` is of a migrated database, which this alters. `files` are the sources to look in, if not the product's. */
async function checkRowTypes(log, url, files) {
  const statements = readNotes(log);
  const described = await describeAll(
    url,
    statements.map(({ text }) => text),
  );
  const { checker, claims } = findClaims(files);
  const [faults, checked] = [new Set(), new Set()];
  for (const { text, callers, seen } of statements) {
    // One that PostgreSQL cannot describe here is on a table that a test made, or is meant to fail.
    const { columns, survives } = described.get(text) ?? {};
    if (!columns) continue;
    const claimOf = (frames) => frames.map((frame) => claims.find(({ covers }) => covers(frame))).find(Boolean);
    const own = callers.map(claimOf).filter(Boolean);
    for (const claim of own) {
      checked.add(claim);
      for (const fault of faultsOf(checker, claim.type, columns, seen)) faults.add(`${claim.place}: ${fault}`);
    }
    const frame = callers[0].find(({ path }) => !NOT_ANSWERABLE.test(path));
    const place = own[0]?.place ?? (frame && `${relative(".", frame.path)}:${frame.line}`);
    if (place && !survives) faults.add(`${place}: a new column in a table would break it; name the columns`);
  }
  const unchecked = claims.filter((claim) => !checked.has(claim)).map(({ place }) => place);
  return { faults: [...faults].sort(), checked: checked.size, unchecked, statements: described.size };
}

module.exports = { checkRowTypes };
