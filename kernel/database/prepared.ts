import { defaults } from "pg";
import { prepareValue } from "pg/lib/utils";
import type { Sql } from "sql-template-tag";

// In the server's own zone an old date would lose the seconds of its offset.
defaults.parseInputDatesAsUTC = true;

/** Bounds PostgreSQL's memory, as a client's choice of fields and filters can make ever new texts. */
export const MOST_PREPARED_STATEMENTS = 1000;

export interface Text {
  readonly text: string;
  /** What it is prepared as. Past the limit, each new text takes over the name of the oldest. */
  readonly name: string;
}

export interface Statement {
  readonly source: Text;
  readonly values: readonly (string | Buffer | null)[];
  /** Filled in as it runs. */
  rows: unknown[];
}

const texts = new Map<string, Text>();

function newText(text: string): Text {
  const [oldest] = texts.size < MOST_PREPARED_STATEMENTS ? [] : texts.values();
  const source = { text, name: oldest?.name ?? `foyer_${texts.size}` };
  if (oldest) texts.delete(oldest.text);
  texts.set(text, source);
  return source;
}

/** Fixes a query's parameters as they are now, however much later it is sent. */
export function statementOf({ text, values }: Sql): Statement {
  return { source: texts.get(text) ?? newText(text), values: values.map((value) => prepareValue(value)), rows: [] };
}
