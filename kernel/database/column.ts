import { ArrayType, BigIntType, type PropertyOptions, types } from "@mikro-orm/core";

/** Who gives a column its value, and whether rows carry it. */
export type ColumnUse = "given" | "generated" | "lazy";

/** A property of a MikroORM entity, with the type of its value. */
export class Column<Value, Use extends ColumnUse = "given"> {
  /** Never set: they only carry the types. */
  declare readonly value: Value;
  declare readonly use: Use;

  constructor(readonly options: PropertyOptions<object>) {}

  nullable(): Column<Value | null, Use> {
    return new Column({ ...this.options, nullable: true });
  }

  /** Narrows the type, as for a text that holds an enum. */
  $type<Narrow extends Value>(): Column<Narrow, Use> {
    return new Column(this.options);
  }

  /** For a column whose name in the database is not its property's in snake case. */
  named(fieldName: string): Column<Value, Use> {
    return new Column({ ...this.options, fieldName });
  }

  /** Part of the primary key. Where no column says so, the key is `id`. */
  primary(): Column<Value, Use> {
    return new Column({ ...this.options, primary: true });
  }

  /** The database fills it in, by the SQL that follows the word `generated`. An insert reads it back. */
  generated(definition: "always as identity" | "by default as identity" | (string & {})): Column<Value, "generated"> {
    return new Column({ ...this.options, generated: definition });
  }

  /** For what only SQL uses, such as a sort order. Rows do not carry it, so it needs a value from the database. */
  lazy(): Column<Value, "lazy"> {
    return new Column({ ...this.options, lazy: true });
  }
}

/** Column builders for `defineTable`. */
export const column = {
  uuid: (): Column<string> => new Column({ type: types.uuid }),
  text: (): Column<string> => new Column({ type: types.text }),
  boolean: (): Column<boolean> => new Column({ type: types.boolean }),
  integer: (): Column<number> => new Column({ type: types.integer }),
  bigint: (): Column<number> => new Column({ type: new BigIntType("number") }),
  double: (): Column<number> => new Column({ type: types.double, runtimeType: "number" }),
  /** Exact and of any size, so it is read as text. */
  numeric: (): Column<string> => new Column({ type: types.string, columnType: "numeric" }),
  /** As YYYY-MM-DD. */
  date: (): Column<string> => new Column({ type: types.date }),
  /** `digits` are those of a second that the column keeps. A Date holds three. */
  datetime: (digits = 3): Column<Date> => new Column({ type: types.datetime, length: digits }),
  json: <Value>(): Column<Value> => new Column({ type: types.json }),
  /** Of texts. */
  array: <Item extends string>(): Column<Item[]> => new Column({ type: new ArrayType() }),
};
