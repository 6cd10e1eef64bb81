import { type ChangeSet, ChangeSetType } from "@mikro-orm/core";
import type { EntityManager } from "@mikro-orm/postgresql";
import type { Sql } from "sql-template-tag";
import type { Managed } from "../values/managed";
import { entityManager } from "./orm";
import { type Table, tableOf } from "./table";
import { deleteStatement, insertOneStatement, updateStatement } from "./writes";

function statementFor({ type, entity, payload }: ChangeSet<object>): Sql {
  const table = tableOf(entity);
  if (type === ChangeSetType.CREATE) return insertOneStatement(table, entity);
  if (type === ChangeSetType.UPDATE) return updateStatement(table, entity, Object.keys(payload));
  return deleteStatement(table, entity);
}

/**
 * One transaction's MikroORM unit of work: one object for each row that it has inserted or locked.
 *
 * It asks for the change sets, and does not call `em.flush()`. That enters an AsyncLocalStorage, which on Node 20
 * slows every later promise in the process; see docs/performance.md.
 */
export class UnitOfWork {
  private fork: EntityManager | undefined;

  create<Row extends object>(table: Table<Row, never>, values: object): Managed<Row> {
    return this.em.create(table.entity, { ...values }) as Managed<Row>;
  }

  /** Takes the values as those in the database. A row that is already managed is refreshed in place. */
  manage<Row extends object>(table: Table<Row, never>, values: object): Managed<Row> {
    return this.em.merge(table.entity, values, { refresh: true, validate: false }) as Managed<Row>;
  }

  remove(row: Managed<object>): void {
    this.em.remove(row);
  }

  /** The statements that save what has changed. The rows then count as saved. */
  takeChanges(): Sql[] {
    const work = this.fork?.getUnitOfWork(false);
    if (!work) return [];
    work.computeChangeSets();
    const changes = work.getChangeSets();
    work.getPersistStack().clear();
    const statements = changes.map(statementFor);
    for (const { type, entity } of changes) {
      if (type === ChangeSetType.DELETE) work.unsetIdentity(entity);
      else work.merge(entity);
    }
    return statements;
  }

  /** Lets go of every row. They are frozen, so that a late assignment throws and is not silently lost. */
  release(): void {
    for (const row of this.fork?.getUnitOfWork(false).getIdentityMap() ?? []) Object.freeze(row);
    this.fork = undefined;
  }

  private get em(): EntityManager {
    const root = entityManager();
    this.fork ??= root.fork({ disableContextResolution: true });
    return this.fork;
  }
}
