import sql, { join, raw, type Sql } from "sql-template-tag";
import type { StoredColumn, Table } from "./table";

type Values = Record<string, unknown>;

interface Tracked {
  readonly table: Pick<Table<unknown>, "from" | "stored">;
  readonly row: Values;
  /** Each column as the database has it, in a form that `===` can compare. */
  saved: unknown[];
}

function comparable({ kind }: StoredColumn, value: unknown): unknown {
  if (value == null) return null;
  if (kind === "scalar") return value;
  return kind === "instant" ? (value as Date).getTime() : JSON.stringify(value);
}

function parameter({ kind, property }: StoredColumn, row: Values): unknown {
  return kind === "json" && row[property] != null ? JSON.stringify(row[property]) : row[property];
}

export function insertOne<Row>({ from, stored }: Table<Row>, row: Row): Sql {
  const names = raw(stored.map(({ name }) => name).join(", "));
  return sql`insert into ${from} (${names}) values (${join(stored.map((own) => parameter(own, row as Values)))})`;
}

/** The rows that a transaction has inserted or locked. There is one object for each, and changes to it are saved. */
export class TrackedRows {
  private readonly byKey = new Map<string, Tracked>();

  /** Takes the values as those in the database. A row that is already tracked is refreshed in place. */
  track<Row extends { id: string }>(table: Table<Row>, values: Row): Row {
    const key = `${table.name} ${values.id}`;
    const row = this.byKey.get(key)?.row ?? {};
    for (const { property } of table.stored) row[property] = (values as Values)[property];
    this.byKey.set(key, { table, row, saved: table.stored.map((own) => comparable(own, row[own.property])) });
    return row as Row;
  }

  /** An update of the changed columns of each changed row. The rows then count as saved. */
  takeUpdates(): Sql[] {
    const updates: Sql[] = [];
    for (const { table, row, saved } of this.byKey.values()) {
      const assignments: Sql[] = [];
      table.stored.forEach((own, index) => {
        const now = comparable(own, row[own.property]);
        if (now === saved[index]) return;
        saved[index] = now;
        assignments.push(sql`${raw(own.name)} = ${parameter(own, row)}`);
      });
      if (assignments.length > 0)
        updates.push(sql`update ${table.from} set ${join(assignments, ", ")} where id = ${row.id}`);
    }
    return updates;
  }

  forget(): void {
    this.byKey.clear();
  }
}
