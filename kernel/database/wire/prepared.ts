import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { defaults } from "pg";
import { prepareValue } from "pg/lib/utils";
import type { Sql } from "sql-template-tag";

// In the server's own zone an old date would lose the seconds of its offset.
defaults.parseInputDatesAsUTC = true;

/** Bounds PostgreSQL's memory, as a client's choice of fields and filters can make ever new texts. */
export const MOST_PREPARED_STATEMENTS = 1000;
/** Bounds this process's memory, and each connection's. The characters of a statement are nearly all one byte each. */
export const MOST_PREPARED_CHARACTERS = 4 * 1024 * 1024;
/** A longer text is prepared afresh each time, and kept neither here nor in PostgreSQL. */
const LONGEST_KEPT = 64 * 1024;

export interface Text {
  readonly text: string;
  /** What it is prepared as. It comes from the text alone, so it means the same in every process. Empty if not kept. */
  readonly name: string;
}

export interface Statement {
  readonly source: Text;
  readonly values: readonly (string | Buffer | null)[];
  /** Filled in as it runs. */
  rows: unknown[];
}

const texts = new LRUCache<string, Text>({
  max: MOST_PREPARED_STATEMENTS,
  maxSize: MOST_PREPARED_CHARACTERS,
  sizeCalculation: ({ text }) => text.length + 1,
});

function newText(text: string): Text {
  if (text.length > LONGEST_KEPT) return { text, name: "" };
  const source = { text, name: `foyer_${createHash("sha256").update(text).digest("hex").slice(0, 32)}` };
  texts.set(text, source);
  return source;
}

/** Fixes a query's parameters as they are now, however much later it is sent. */
export function statementOf({ text, values }: Sql): Statement {
  return { source: texts.get(text) ?? newText(text), values: values.map((value) => prepareValue(value)), rows: [] };
}
