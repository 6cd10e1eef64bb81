import type { RowRule, TenantRow } from "./access";

/** How the audit log shows the changes to one table's rows. Columns are named as in SQL. */
export interface AuditedTable {
  /** What a row is called, which is its GraphQL type where it has one. */
  readonly type: string;
  /** What a row is called instead if it has a value in the column. */
  readonly typeWith?: readonly [column: string, type: string];
  /** Who may read the label and the values. Any other auditor learns only which fields changed. */
  readonly readers: RowRule<TenantRow>;
  /** The types that an earlier release logged its rows as, each with its readers. */
  readonly formerTypes?: Readonly<Record<string, RowRule<TenantRow>>>;
  /** The columns that tell a person which row it is. */
  readonly label?: readonly string[];
  /** Columns with the ids of what the row belongs to, whose history it is then part of. */
  readonly parents?: readonly string[];
  /** The column that stands for `id` in a table that has none. */
  readonly id?: string;
  /** Bookkeeping, whose changes are not logged. */
  readonly ignored?: readonly string[];
  /** Secrets that their names do not give away. The log says that they changed, and keeps no value. */
  readonly secrets?: readonly string[];
  /** For amounts in a table with no `currency`: the column that names a row which has one, and that row's table. */
  readonly currencyOf?: readonly [column: string, table: string];
}

/**
 * By table name. Null is for a table that only mirrors or counts others. A table with a `tenant_id` that is not named
 * is still audited, with every value hidden.
 */
export type AuditedTables = Readonly<Record<string, AuditedTable | null>>;

/** A column with one of these words in its name is a secret, whatever its module declares. */
export function isSecretColumn(name: string): boolean {
  return /(^|_)(sealed|secret|hash|digest|token|password|credentials?|qr)(_|$)/.test(name);
}
