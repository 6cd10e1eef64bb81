import { randomUUID } from "node:crypto";
import { type EntityManager, LockMode } from "@mikro-orm/postgresql";
import type { ClientBase } from "pg";
import sql, { type Sql } from "sql-template-tag";
import type { Actor } from "../actor";
import { Context, type Services } from "../context";
import { Failure } from "../errors";
import type { Job } from "../jobs/job";
import type { Topic } from "../outbox/topic";
import { traced } from "../tracing";
import { runPrepared } from "./database";
import { statementSpan } from "./statements";
import { insertStatement, isUuid, type Table } from "./table";

interface UnitOfWork {
  readonly em: EntityManager;
  readonly connection: ClientBase;
  readonly events: { topic: string; tenant_id: string | null; payload: unknown }[];
  readonly jobs: { id: string; name: string; payload: unknown }[];
}

/** A Context that can write. Rows from `insert` and `lock` are tracked: assign to them and the change is saved. */
export class Transaction extends Context {
  constructor(
    parent: Pick<Context, "services" | "request" | "actor">,
    private readonly unit: UnitOfWork,
    actor: Actor = parent.actor,
  ) {
    super(parent.services, parent.request, actor);
  }

  override as(actor: Actor): Transaction {
    return new Transaction(this, this.unit, actor);
  }

  /** For work done for someone who is not the caller, such as the first on a waitlist. */
  onBehalfOf(actor: Actor, address: string): Transaction {
    return new Transaction({ services: this.services, request: { ...this.request, address }, actor }, this.unit);
  }

  withServices(services: Services): Transaction {
    return new Transaction({ services, request: this.request, actor: this.actor }, this.unit);
  }

  /** Saves tracked changes first, so SQL always sees them. */
  override async rows<Row>(query: Sql): Promise<Row[]> {
    await this.unit.em.flush();
    return runPrepared(this.unit.connection, query);
  }

  /** Nothing is cached between writes. */
  override memo<Value>(_key: unknown, create: () => Value): Value {
    return create();
  }

  async insert<Row extends object>(table: Table<Row>, row: NoInfer<Row>): Promise<Row> {
    const entity = this.unit.em.create(table.entity, row);
    await this.unit.em.flush();
    return entity;
  }

  /** One statement for any number of rows, inserted in the order given. They are not tracked. */
  async insertMany<Row extends object>(table: Table<Row>, rows: readonly NoInfer<Row>[]): Promise<void> {
    await this.rows(insertStatement(table, rows));
  }

  /** As `insertMany`, but returns the rows that a unique or exclusion constraint kept out. */
  async insertUnlessTaken<Row extends { id: string }>(
    table: Table<Row>,
    rows: readonly NoInfer<Row>[],
  ): Promise<Row[]> {
    const inserted = await this.rows<{ id: string }>(
      sql`${insertStatement(table, rows)} on conflict do nothing returning id`,
    );
    const ids = new Set(inserted.map(({ id }) => id));
    return rows.filter(({ id }) => !ids.has(id));
  }

  /** Reads a row afresh and keeps other writers off it until the transaction ends. */
  async lock<Row extends { id: string }>(table: Table<Row>, id: string): Promise<Row | null> {
    if (!isUuid(id)) return null;
    await this.unit.em.flush();
    return this.unit.em.findOne(
      table.entity,
      { id: id.toLowerCase() },
      { lockMode: LockMode.PESSIMISTIC_WRITE, refresh: true },
    );
  }

  async delete<Row extends { id: string }>(table: Table<Row>, id: string): Promise<void> {
    await this.rows(sql`delete from ${table.from} where id = ${id}`);
  }

  /** Locks something that has no row of its own. Waiters are served in order, so sharers cannot starve a writer. */
  async lockName(name: string, mode: "exclusive" | "shared" = "exclusive"): Promise<void> {
    await this.rows(sql`select kernel.lock_name(${name}, ${mode === "shared"})`);
  }

  /** For a very long transaction, whose every flush would otherwise compare every entity so far. */
  async forgetEntities(): Promise<void> {
    await this.unit.em.flush();
    this.unit.em.clear();
  }

  /** Does the work in a savepoint. If it is refused, it leaves no trace and the refusal is returned. */
  async tentatively<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result | Failure> {
    const { em, connection, events, jobs } = this.unit;
    const inner: UnitOfWork = { em: em.fork({ keepTransactionContext: true }), connection, events: [], jobs: [] };
    await em.flush();
    await connection.query("savepoint tentative");
    try {
      const result = await work(new Transaction(this, inner));
      await inner.em.flush();
      await connection.query("release tentative");
      events.push(...inner.events);
      jobs.push(...inner.jobs);
      return result;
    } catch (error) {
      const refusal = meaningOf(this, error);
      if (!(refusal instanceof Failure)) throw error;
      await connection.query("rollback to tentative; release tentative");
      return refusal;
    }
  }

  /** Announces a fact once the transaction commits. A payload holds no secret. */
  publish<Payload>(topic: Topic<Payload>, tenantId: string | null, payload: NoInfer<Payload>): void {
    this.unit.events.push({ topic: topic.name, tenant_id: tenantId, payload });
  }

  /** Runs a job at least once after the transaction commits. */
  enqueue<Payload>(job: Job<Payload>, payload: NoInfer<Payload>): void {
    this.unit.jobs.push({ id: randomUUID(), name: job.name, payload });
  }
}

/** The failure that a violated constraint stands for, or else the error itself. */
export function meaningOf(ctx: Context, error: unknown): unknown {
  return ctx.services.constraints[Object(error).constraint]?.() ?? error;
}

async function writeOutbox(tx: Transaction, { events, jobs }: UnitOfWork): Promise<void> {
  if (events.length + jobs.length === 0) return;
  const now = tx.clock.now();
  await tx.rows(sql`
    with events as (
      insert into kernel.outbox (topic, tenant_id, payload, created_at)
      select topic, tenant_id, payload, ${now}
      from json_to_recordset(${JSON.stringify(events)}) as given (topic text, tenant_id uuid, payload jsonb))
    insert into kernel.outbox_jobs (id, name, payload, created_at)
    select id, name, payload, ${now}
    from json_to_recordset(${JSON.stringify(jobs)}) as given (id uuid, name text, payload jsonb)`);
}

async function attempt<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  const { database, feed, wakeJobs } = ctx.services;
  const em = database.orm.em.fork({ disableContextResolution: true });
  await em.begin();
  try {
    const connection: ClientBase = await em.getTransactionContext()?.client.acquireConnection();
    const unit: UnitOfWork = { em, connection, events: [], jobs: [] };
    const tx = new Transaction(ctx, unit);
    const result = await work(tx);
    await writeOutbox(tx, unit);
    await traced(
      () => statementSpan("COMMIT"),
      () => em.commit(),
    );
    if (unit.events.length > 0) void feed.wake();
    if (unit.jobs.length > 0) wakeJobs();
    return result;
  } catch (error) {
    // If the connection is gone the rollback fails too, and the first error is the one to report.
    await em.rollback().catch(() => {});
    throw error;
  } finally {
    ctx.forgetReads();
  }
}

export const DEADLOCK = "40P01";
const MOST_TRIES = 3;

/**
 * Commits all of the work or none of it. Inside a transaction it joins that one.
 * A deadlock's victim is run again, so the work must do nothing outside the database.
 */
export async function transact<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  if (ctx instanceof Transaction) return work(ctx);
  for (let tries = 1; ; tries++) {
    try {
      return await attempt(ctx, work);
    } catch (error) {
      if (Object(error).code !== DEADLOCK || tries === MOST_TRIES) throw meaningOf(ctx, error);
      ctx.services.log.warn({ requestId: ctx.request.id }, "retrying after a deadlock");
    }
  }
}

/** Does the work and rolls it back, to learn what it would give. It cannot be part of another transaction. */
export async function rehearse<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  const rollBack = new Error("rehearsed");
  let result: Result | undefined;
  const outside = new Context(ctx.services, ctx.request, ctx.actor);
  await transact(outside, async (tx) => {
    result = await work(tx);
    throw rollBack;
  }).catch((error) => {
    if (error !== rollBack) throw error;
  });
  return result as Result;
}
