import type { Sql } from "sql-template-tag";
import type { StoredColumn, Table } from "./table";
import { updateStatement } from "./writes";

type Values = Record<string, unknown> & { id: string };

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

/** The rows that a transaction has inserted or locked. There is one object for each, and changes to it are saved. */
export class TrackedRows {
  private readonly byKey = new Map<string, Tracked>();

  /** Takes the values as those in the database. A row that is already tracked is refreshed in place. */
  track<Row extends { id: string }>(table: Table<Row>, values: Row): Row {
    const key = `${table.name} ${values.id}`;
    const row = this.byKey.get(key)?.row ?? { id: values.id };
    for (const { property } of table.stored) row[property] = (values as Values)[property];
    this.byKey.set(key, { table, row, saved: table.stored.map((own) => comparable(own, row[own.property])) });
    return row as Row;
  }

  /** An update of the changed columns of each changed row. The rows then count as saved. */
  takeUpdates(): Sql[] {
    const updates: Sql[] = [];
    for (const { table, row, saved } of this.byKey.values()) {
      const changed = table.stored.filter((own, index) => {
        const before = saved[index];
        saved[index] = comparable(own, row[own.property]);
        return saved[index] !== before;
      });
      if (changed.length > 0) updates.push(updateStatement(table, row, changed));
    }
    return updates;
  }

  forget(): void {
    this.byKey.clear();
  }
}
