import { EntitySchema } from "@mikro-orm/core";
import { SqlSchemaGenerator } from "@mikro-orm/postgresql";
import { newOrm } from "../orm";
import { type DeclaredTables, parseColumn } from "./snapshot";

function generatorFor(snapshot: DeclaredTables): SqlSchemaGenerator {
  const orm = newOrm();
  const entities = Object.entries(snapshot).map(([table, columns]) => {
    const [schema, tableName] = table.split(".");
    const properties = Object.entries(columns).map(([fieldName, text]) => {
      const { type, generated: definition, ...rest } = parseColumn(text);
      // MikroORM writes these two words itself.
      const generated = definition?.replace(/^always as /, "");
      return [fieldName, { ...rest, type, generated, columnType: type, fieldName, autoincrement: false }];
    });
    return new EntitySchema({
      name: `${schema}__${tableName}`,
      schema,
      tableName,
      properties: Object.fromEntries(properties),
    });
  });
  orm.discoverEntity(entities);
  return new SqlSchemaGenerator(orm.em);
}

/** The statements that take the tables from one snapshot to another, by MikroORM's comparator. It needs no database. */
export async function statementsBetween(from: DeclaredTables, to: DeclaredTables): Promise<string[]> {
  const fromSchema = generatorFor(from).getTargetSchema();
  const { up } = await generatorFor(to).getUpdateSchemaMigrationSQL({ fromSchema, wrap: false });
  return up.split("\n").filter((line) => line.trim());
}
