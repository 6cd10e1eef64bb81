import sql, { type Sql } from "sql-template-tag";
import type { Context } from "../context/context";
import type { DataSubject, TableOfRecords } from "./personal-data";

export type RecordKey = string | number;

export interface FoundRecords {
  /** With the ids of all that was found, after those that it started with. */
  readonly subject: DataSubject;
  /** For every module's tables, in the modules' order. Each list is sorted. */
  readonly keys: ReadonlyMap<TableOfRecords, readonly RecordKey[]>;
}

export function keyOf({ key, table }: TableOfRecords): string {
  return key ?? String(table.key[0]?.property);
}

export function hasKey(records: TableOfRecords, keys: readonly RecordKey[]): Sql {
  return sql`${records.table.column(keyOf(records))} = any(${keys})`;
}

function declaredRecords(ctx: Context): TableOfRecords[] {
  const all = ctx.hooks("personalData").flatMap(({ records }) => records);
  const namesake = all.find(({ name }, index) => all.findIndex((other) => other.name === name) < index);
  if (namesake) throw new Error(`Two kinds of personal record are named ${namesake.name}`);
  return all;
}

/** Asks every module until none finds more, since one's rows lead to another's in no fixed order. */
export async function findRecords(ctx: Context, start: DataSubject): Promise<FoundRecords> {
  const keys = new Map<TableOfRecords, RecordKey[]>();
  const ids = new Set(start.ids);
  const declared = declaredRecords(ctx);
  for (let turn = 0, sinceNews = 0; sinceNews < declared.length; turn++) {
    const records = declared[turn % declared.length] as TableOfRecords;
    const { table } = records;
    const rows = await ctx.rows<{ key: RecordKey }>(sql`
      select distinct ${table.column(keyOf(records))} as key from ${table.from}
      where ${table.column("tenantId")} = ${start.tenantId} and (${records.where({ ...start, ids: [...ids] })}) order by 1`);
    keys.set(
      records,
      rows.map(({ key }) => key),
    );
    const before = ids.size;
    // Any other key is some other record's id, which this row does not make theirs.
    if (keyOf(records) === "id") for (const { key } of rows) ids.add(String(key));
    sinceNews = ids.size > before ? 0 : sinceNews + 1;
  }
  return { subject: { ...start, ids: [...ids] }, keys };
}

export function readRecords(
  ctx: Context,
  records: TableOfRecords,
  subject: DataSubject,
  keys: readonly RecordKey[],
): Promise<Record<string, unknown>[]> {
  const { table } = records;
  return ctx.rows(sql`
    select ${table.columns} from ${table.from}
    where ${hasKey(records, keys)} and ${table.column("tenantId")} = ${subject.tenantId}
    order by ${table.column(keyOf(records))}`);
}
