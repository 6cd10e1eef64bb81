// MikroORM writes values into the text of its SQL, so that text may reach neither a span nor a log.
import { DefaultLogger, type LogContext } from "@mikro-orm/core";
import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { type SpanLabel, startChildSpan } from "../tracing";

const ORM_STATEMENT = /^(select|insert|update|delete)\b[^']*?"(\w+)"\."(\w+)"(?= (?:as "\w+" where|set|where|\()|$)/;
const STARTS_AS_SQL = /^(select|insert into|update|delete from) "/;
/** Data exceptions, syntax errors in a search, and what a function raises: PostgreSQL quotes the value in these. */
const QUOTES_A_VALUE = /^(22...|42601|P0...)$/;

export function statementSpan(name: string, parameterisedText?: string): SpanLabel {
  return {
    name,
    kind: SpanKind.CLIENT,
    attributes: { "db.system.name": "postgresql", "db.query.text": parameterisedText },
  };
}

export function preparedSpan(text: string): SpanLabel {
  const verb = /\w+/.exec(text)?.[0].toUpperCase();
  const table = /\b(?:from|into|update) (\w+\.\w+)/.exec(text)?.[1];
  return statementSpan(table ? `${verb} ${table}` : `${verb}`, text.trim());
}

/** The verb and the table alone. */
function summaryOf(ormStatement: string): string {
  const [, verb, schema, table] = ORM_STATEMENT.exec(ormStatement) ?? [];
  return verb ? `${verb.toUpperCase()} ${schema}.${table}` : "SQL";
}

/** MikroORM reports each statement here once it has run. It becomes a span, and never a log line. */
export class OrmLogger extends DefaultLogger {
  override logQuery({ query, took, level }: { query: string } & LogContext): void {
    if (took === undefined) return;
    const span = startChildSpan(() => ({ ...statementSpan(summaryOf(query)), startTime: Date.now() - took }));
    if (level === "error") span?.setStatus({ code: SpanStatusCode.ERROR });
    span?.end(Date.now());
  }
}

/** An error's message with no statement and no value in it. */
export function messageWithoutValues(error: unknown): string {
  const { message: given = error, code, detail, hint } = Object(error);
  const withheld = QUOTES_A_VALUE.test(String(code)) ? `PostgreSQL refused a value (SQLSTATE ${code})` : null;
  // The ORM writes `statement - reason`, and adds PostgreSQL's detail, which quotes the row.
  const message = String(given).replace(`\n - detail: ${detail}`, "").replace(`\n - hint: ${hint}`, "");
  if (!STARTS_AS_SQL.test(message)) return withheld ?? message;
  return `${summaryOf(message)}: ${withheld ?? message.split(" - ").at(-1)}`;
}
