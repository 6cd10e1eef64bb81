import { LRUCache } from "lru-cache";
import { type FieldDef, TypeOverrides, types } from "pg";
import parseInstant from "postgres-date";
import { MOST_PREPARED_STATEMENTS } from "./prepared";

/** Builds a row from the texts that PostgreSQL sent for it. */
export type RowReader = (texts: readonly (string | null)[]) => unknown;

const rowTypes = new TypeOverrides();
rowTypes.setTypeParser(types.builtins.INT8, Number);
// A calendar date stays text: as a Date it would shift with the server's zone.
rowTypes.setTypeParser(types.builtins.DATE, String);
// pg's own is an older release of this parser, and several times slower.
rowTypes.setTypeParser(types.builtins.TIMESTAMPTZ, (text: string) => parseInstant(text));

const TEXT = rowTypes.getTypeParser(types.builtins.TEXT);
/** A reader's code is a few times as long as its signature. */
const readers = new LRUCache<string, RowReader>({
  max: MOST_PREPARED_STATEMENTS,
  maxSize: 1024 * 1024,
  sizeCalculation: (_reader, signature) => signature.length,
});

/** As one object literal, a row costs a fraction of what it does when it is filled in column by column. */
function compile(fields: readonly FieldDef[]): RowReader {
  const parsers = fields.map(({ dataTypeID }) => rowTypes.getTypeParser(dataTypeID));
  const properties = fields.map(({ name }, at) => {
    const value = parsers[at] === TEXT ? `texts[${at}]` : `texts[${at}] === null ? null : parsers[${at}](texts[${at}])`;
    return `${JSON.stringify(name)}: ${value}`;
  });
  return new Function("parsers", `return (texts) => ({ ${properties.join(", ")} })`)(parsers);
}

export function readerOf(fields: readonly FieldDef[]): RowReader {
  const signature = JSON.stringify(fields.map(({ name, dataTypeID }) => [name, dataTypeID]));
  const reader = readers.get(signature) ?? compile(fields);
  readers.set(signature, reader);
  return reader;
}
