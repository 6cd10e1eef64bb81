// MikroORM as Foyer uses it: the model, the unit of work and the query builder. It has no connection of its own.
import { EntitySchema, FlushMode, type PropertyOptions } from "@mikro-orm/core";
import { type EntityManager, MikroORM, PostgreSqlDriver } from "@mikro-orm/postgresql";

const undiscovered: EntitySchema[] = [];
const namesInUse = new Map<string, number>();
let orm: MikroORM | undefined;

/** MikroORM knows an entity by its class's name. Two Foyers in a process may each have a table of one name. */
function entityClass(table: string): new () => object {
  const earlier = namesInUse.get(table) ?? 0;
  namesInUse.set(table, earlier + 1);
  const name = `${table.replace(/\W/g, "__")}${earlier > 0 ? `__${earlier}` : ""}`;
  const Entity = class {
    /** So that a managed row is stored and sent exactly as a row that was only read. */
    toJSON(): object {
      return { ...this };
    }
  };
  return Object.defineProperty(Entity, "name", { value: name });
}

export function declareEntity(table: string, properties: Record<string, PropertyOptions<object>>): EntitySchema {
  const [schema, tableName] = table.split(".");
  const entity = new EntitySchema({ class: entityClass(table), schema, tableName, properties: properties as never });
  undiscovered.push(entity);
  return entity;
}

/** Not by `MikroORM.init`, which reads the `.env` file and `MIKRO_ORM_` variables of whatever program Foyer is part of. */
export function newOrm(): MikroORM {
  const created = new MikroORM({
    driver: PostgreSqlDriver,
    dbName: "unused",
    connect: false,
    entities: [],
    discovery: { warnWhenNoEntities: false, disableDynamicFileAccess: true, checkDuplicateTableNames: false },
    flushMode: FlushMode.COMMIT,
    validateRequired: false,
    allowGlobalContext: true,
  });
  created.discoverEntitiesSync();
  return created;
}

/**
 * Knows every entity declared so far. One serves the whole process, as it holds nothing of a database. Fork it for a
 * unit of work.
 */
export function entityManager(): EntityManager {
  orm ??= newOrm();
  if (undiscovered.length > 0) orm.discoverEntity(undiscovered.splice(0));
  return orm.em;
}
