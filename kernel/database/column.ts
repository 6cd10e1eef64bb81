/** How a value is written and compared. JSON and arrays are both lists in JavaScript, and differ in SQL. */
export type ColumnKind = "scalar" | "instant" | "json" | "array";

export class Column<Value> {
  /** Never set: it only carries the type. */
  declare readonly value: Value;

  constructor(readonly kind: ColumnKind) {}

  nullable(): Column<Value | null> {
    return this;
  }

  /** Narrows the type, as for a text that holds an enum. */
  $type<Narrow extends Value>(): Column<Narrow> {
    return new Column(this.kind);
  }
}

/** Column builders for `defineTable`. The table itself is made by a migration. */
export const column = {
  uuid: (): Column<string> => new Column("scalar"),
  text: (): Column<string> => new Column("scalar"),
  boolean: (): Column<boolean> => new Column("scalar"),
  integer: (): Column<number> => new Column("scalar"),
  bigint: (): Column<number> => new Column("scalar"),
  double: (): Column<number> => new Column("scalar"),
  /** As YYYY-MM-DD. */
  date: (): Column<string> => new Column("scalar"),
  datetime: (): Column<Date> => new Column("instant"),
  json: <Value>(): Column<Value> => new Column("json"),
  array: <Item>(): Column<Item[]> => new Column("array"),
};
