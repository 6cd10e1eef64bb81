import type { EntityProperty } from "@mikro-orm/core";
import { entityManager } from "../orm";
import type { AnyTable } from "../table";

/** Each table's columns, each as SQL would define it, such as `uuid not null primary key`. */
export type DeclaredTables = Readonly<Record<string, Readonly<Record<string, string>>>>;

export interface ColumnDefinition {
  readonly type: string;
  readonly nullable: boolean;
  readonly primary: boolean;
  /** What follows the word `generated`. */
  readonly generated?: string;
}

export function printColumn({ type, nullable, primary, generated }: ColumnDefinition): string {
  const words = [type, !nullable && "not null", primary && "primary key", generated && `generated ${generated}`];
  return words.filter(Boolean).join(" ");
}

export function parseColumn(text: string): ColumnDefinition {
  const [, type = "", required, key, generated] =
    /^(.*?)( not null)?( primary key)?(?: generated (.*))?$/s.exec(text) ?? [];
  return { type, nullable: !required, primary: Boolean(key), generated };
}

function columnOf({ fieldNames, columnTypes, nullable, primary, generated }: EntityProperty): [string, string] {
  const definition = {
    type: String(columnTypes[0]),
    nullable: Boolean(nullable),
    primary: Boolean(primary),
    generated: generated ? String(generated) : undefined,
  };
  return [String(fieldNames[0]), printColumn(definition)];
}

/** The tables as MikroORM understands their entities, in name order. */
export function snapshotOf(tables: readonly AnyTable[]): DeclaredTables {
  const metadata = entityManager().getMetadata();
  return Object.fromEntries(
    tables
      .toSorted((first, second) => (first.name < second.name ? -1 : 1))
      .map(({ name, entity }) => [
        name,
        Object.fromEntries(Object.values(metadata.get(entity).properties).map(columnOf)),
      ]),
  );
}
