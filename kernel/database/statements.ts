// How a statement is named in a span or a log, where no value may appear.
import { SpanKind } from "@opentelemetry/api";
import type { SpanLabel } from "../tracing";

/** Data exceptions, syntax errors in a search, and what a function raises: PostgreSQL quotes the value in these. */
const QUOTES_A_VALUE = /^(22...|42601|P0...)$/;

/** The verb and the first table. */
function summaryOf(text: string): string {
  const verb = /\w+/.exec(text)?.[0].toUpperCase();
  const table = /\b(?:from|into|update) (\w+\.\w+)/.exec(text)?.[1];
  return table ? `${verb} ${table}` : `${verb}`;
}

export function statementSpan(parameterisedText: string): SpanLabel {
  return {
    name: summaryOf(parameterisedText),
    kind: SpanKind.CLIENT,
    attributes: { "db.system.name": "postgresql", "db.query.text": parameterisedText.trim() },
  };
}

/** An error's message with no value in it. */
export function messageWithoutValues(error: unknown): string {
  const { message = error, code, statement } = Object(error);
  const reason = QUOTES_A_VALUE.test(String(code)) ? `PostgreSQL refused a value (SQLSTATE ${code})` : String(message);
  return statement ? `${summaryOf(statement)}: ${reason}` : reason;
}
