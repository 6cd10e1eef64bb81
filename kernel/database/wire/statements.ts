// How a statement is named in a span or a log, where no value may appear.
import { SpanKind } from "@opentelemetry/api";
import { isTracing, markFailed, type SpanLabel, startChildSpan } from "../../runtime/tracing";
import type { Statement } from "./prepared";

/** Data exceptions, syntax errors in a search, and what a function raises: PostgreSQL quotes the value in these. */
const QUOTES_A_VALUE = /^(22...|42601|P0...)$/;

/** The verb and the first table. */
function summaryOf(text: string): string {
  const verb = /\w+/.exec(text)?.[0].toUpperCase();
  const table = /\b(?:from|into|update) (\w+\.\w+)/.exec(text)?.[1];
  return table ? `${verb} ${table}` : `${verb}`;
}

function statementSpan(parameterisedText: string): SpanLabel {
  return {
    name: summaryOf(parameterisedText),
    kind: SpanKind.CLIENT,
    attributes: { "db.system.name": "postgresql", "db.query.text": parameterisedText.trim() },
  };
}

/** Gives each statement a span, which lasts as long as the trip that they share. */
export function tracedStatements(statements: readonly Statement[], trip: () => Promise<void>): Promise<void> {
  if (!isTracing()) return trip();
  const spans = statements.flatMap(({ source }) => startChildSpan(() => statementSpan(source.text)) ?? []);
  return trip()
    .catch((error) => {
      for (const span of spans) markFailed(span, error);
      throw error;
    })
    .finally(() => {
      for (const span of spans) span.end();
    });
}

/** An error's message with no value in it. */
export function messageWithoutValues(error: unknown): string {
  const { message = error, code, statement } = Object(error);
  const reason = QUOTES_A_VALUE.test(String(code)) ? `PostgreSQL refused a value (SQLSTATE ${code})` : String(message);
  return statement ? `${summaryOf(statement)}: ${reason}` : reason;
}
