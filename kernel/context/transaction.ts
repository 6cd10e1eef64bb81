import { randomUUID } from "node:crypto";
import sql, { type Sql } from "sql-template-tag";
import type { Actor } from "../access/actor";
import { isUuid, type Table } from "../database/table";
import { TrackedRows } from "../database/tracked-rows";
import type { Pipeline } from "../database/wire/pipeline";
import { insertStatement, updateStatement } from "../database/writes";
import type { Job } from "../jobs/job";
import type { Topic } from "../outbox/topic";
import type { RateLimiter, RateStanding } from "../runtime/rate-limiter";
import { Failure } from "../values/errors";
import { Context, type Services } from "./context";

interface CountedUse {
  readonly use: string;
  readonly standing: RateStanding | null;
}

export interface UnitOfWork {
  readonly pipeline: Pipeline;
  readonly tracked: TrackedRows;
  readonly events: { topic: string; tenant_id: string | null; payload: unknown }[];
  readonly jobs: { id: string; name: string; payload: unknown }[];
  /** The uses of rate limits that `countUse` has seen. */
  readonly counted: { readonly earlierTries: CountedUse[]; readonly thisTry: CountedUse[] };
  /** Set before it is committed or undone. A statement added later would run outside it, so none is taken. */
  hasEnded: boolean;
}

export function unitOn(pipeline: Pipeline, counted: UnitOfWork["counted"]): UnitOfWork {
  return { pipeline, tracked: new TrackedRows(), events: [], jobs: [], counted, hasEnded: false };
}

/**
 * A Context that can write. Rows from `insert` and `lock` are tracked: assign to them and the change is saved.
 * A write that returns nothing travels with the next read or the commit, which is where its failure is thrown.
 * Statements that are awaited together share a round trip, and run in the order in which they were started.
 */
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

  override async rows<Row>(query: Sql): Promise<Row[]> {
    this.addUpdates();
    const statement = this.unit.pipeline.add(query);
    await this.unit.pipeline.send();
    return statement.rows as Row[];
  }

  /**
   * For a statement whose answer is not needed yet: its rows are filled in by the next read or the commit.
   * Not for a lock: the clock must be read after a lock is won.
   */
  write<Row>(query: Sql): readonly Row[] {
    this.addUpdates();
    return this.unit.pipeline.add(query).rows as Row[];
  }

  /** Sends every write so far. */
  save(): Promise<void> {
    this.addUpdates();
    return this.unit.pipeline.send();
  }

  /** Nothing is cached between writes. */
  override get remembers(): boolean {
    return false;
  }

  async insert<Row extends { id: string }>(table: Table<Row>, row: NoInfer<Row>): Promise<Row> {
    this.write(insertStatement(table, [row]));
    return this.unit.tracked.track(table, row);
  }

  /** One statement for any number of rows, inserted in the order given. They are not tracked. */
  async insertMany<Row extends object>(table: Table<Row>, rows: readonly NoInfer<Row>[]): Promise<void> {
    if (rows.length > 0) this.write(insertStatement(table, rows));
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
    const row = await this.row<Row>(sql`select ${table.columns} from ${table.from} where id = ${id} for update`);
    return row && this.unit.tracked.track(table, row);
  }

  /** For a row that is not tracked: saves the columns that are given, and copies them onto it. */
  async update<Row extends { id: string }>(
    table: Table<Row>,
    row: NoInfer<Row>,
    changes: Partial<NoInfer<Row>>,
  ): Promise<Row> {
    const given = table.stored.filter(({ property }) => Reflect.get(changes, property) !== undefined);
    for (const { property } of given) Reflect.set(row, property, Reflect.get(changes, property));
    if (given.length > 0) await this.rows(updateStatement(table, row, given));
    return row;
  }

  async delete<Row extends { id: string }>(table: Table<Row>, id: string): Promise<void> {
    await this.rows(sql`delete from ${table.from} where id = ${id}`);
  }

  /** Locks something that has no row of its own. Waiters are served in order, so sharers cannot starve a writer. */
  async lockName(name: string, mode: "exclusive" | "shared" = "exclusive"): Promise<void> {
    await this.rows(sql`select kernel.lock_name(${name}, ${mode === "shared"})`);
  }

  /** For a very long transaction, whose every statement would otherwise compare every row so far. */
  async forgetTrackedRows(): Promise<void> {
    await this.save();
    this.unit.tracked.forget();
  }

  /** Does the work in a savepoint. If it is refused, it leaves no trace and the refusal is returned. */
  async tentatively<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result | Failure> {
    const { pipeline, events, jobs, counted } = this.unit;
    const inner = unitOn(pipeline, counted);
    // So that the failure of an earlier write is not taken for the work's.
    await this.save();
    this.requireOpen();
    const savepoint = pipeline.add(sql`savepoint tentative`);
    try {
      const own = new Transaction(this, inner);
      const result = await work(own);
      await endWith(own, inner, sql`release tentative`);
      events.push(...inner.events);
      jobs.push(...inner.jobs);
      return result;
    } catch (error) {
      inner.hasEnded = true;
      const refusal = meaningOf(this, error);
      if (!(refusal instanceof Failure)) throw error;
      await pipeline.recover(savepoint, sql`rollback to tentative`, sql`release tentative`);
      return refusal;
    }
  }

  /** Counts one use of a rate limit. The counters are outside the database, so a second try must not count again. */
  async countUse(rate: Parameters<RateLimiter["consume"]>[0], key: string): Promise<RateStanding | null> {
    const { counted } = this.unit;
    const use = JSON.stringify([rate, key]);
    const index = counted.earlierTries.findIndex((earlier) => earlier.use === use);
    const [earlier] = index < 0 ? [] : counted.earlierTries.splice(index, 1);
    const standing = earlier ? earlier.standing : await this.services.limiter.consume(rate, key);
    counted.thisTry.push({ use, standing });
    return standing;
  }

  /** Announces a fact once the transaction commits. A payload holds no secret. */
  publish<Payload>(topic: Topic<Payload>, tenantId: string | null, payload: NoInfer<Payload>): void {
    this.unit.events.push({ topic: topic.name, tenant_id: tenantId, payload });
  }

  /** Runs a job at least once after the transaction commits. */
  enqueue<Payload>(job: Job<Payload>, payload: NoInfer<Payload>): void {
    this.unit.jobs.push({ id: randomUUID(), name: job.name, payload });
  }

  private requireOpen(): void {
    if (this.unit.hasEnded) throw new Error("The transaction has ended");
  }

  private addUpdates(): void {
    this.requireOpen();
    for (const update of this.unit.tracked.takeUpdates()) this.unit.pipeline.add(update);
  }
}

/** The failure that a violated constraint stands for, or else the error itself. */
export function meaningOf(ctx: Context, error: unknown): unknown {
  return ctx.services.constraints[Object(error).constraint]?.() ?? error;
}

export function endWith(tx: Transaction, unit: UnitOfWork, lastStatement: Sql): Promise<void> {
  tx.write(lastStatement);
  unit.hasEnded = true;
  return unit.pipeline.send();
}
