import { randomUUID } from "node:crypto";
import sql, { type Sql } from "sql-template-tag";
import type { Actor } from "../access/actor";
import type { LookUpOptions } from "../database/look-ups";
import { type Filter, type LockOptions, lockingLookUp } from "../database/look-ups";
import type { Table } from "../database/table";
import { UnitOfWork } from "../database/unit-of-work";
import type { Pipeline } from "../database/wire/pipeline";
import type { Statement } from "../database/wire/prepared";
import { insertStatement } from "../database/writes";
import type { Topic } from "../outbox/topic";
import type { RateLimiter, RateStanding } from "../runtime/rate-limiter";
import { Failure } from "../values/errors";
import type { Managed } from "../values/managed";
import { Context, type Services } from "./context";
import type { Job } from "./job";

interface CountedUse {
  readonly use: string;
  readonly standing: RateStanding | null;
}

export interface TransactionState {
  readonly pipeline: Pipeline;
  readonly work: UnitOfWork;
  readonly events: { topic: string; tenant_id: string | null; payload: unknown }[];
  readonly jobs: { id: string; name: string; payload: unknown }[];
  /** The uses of rate limits that `countUse` has seen. */
  readonly counted: { readonly earlierTries: CountedUse[]; readonly thisTry: CountedUse[] };
  /** Set before it is committed or undone. A statement added later would run outside it, so none is taken. */
  hasEnded: boolean;
}

export function stateOn(pipeline: Pipeline, counted: TransactionState["counted"]): TransactionState {
  return { pipeline, work: new UnitOfWork(), events: [], jobs: [], counted, hasEnded: false };
}

/**
 * A Context that can write. Rows from `insert` and `lock` are managed by MikroORM: assign to them and the change is saved.
 * A write that returns nothing travels with the next read or the commit, which is where its failure is thrown.
 * Statements that are awaited together share a round trip, and run in the order in which they were started.
 */
export class Transaction extends Context {
  constructor(
    parent: Pick<Context, "services" | "request" | "actor">,
    private readonly state: TransactionState,
    actor: Actor = parent.actor,
  ) {
    super(parent.services, parent.request, actor);
  }

  override as(actor: Actor): Transaction {
    return new Transaction(this, this.state, actor);
  }

  /** For work done for someone who is not the caller, such as the first on a waitlist. */
  onBehalfOf(actor: Actor, address: string): Transaction {
    return new Transaction(
      { services: this.services, request: { ...this.request, address, quietFor: undefined }, actor },
      this.state,
    );
  }

  withServices(services: Services): Transaction {
    return new Transaction({ services, request: this.request, actor: this.actor }, this.state);
  }

  override async rows<Row>(query: Sql): Promise<Row[]> {
    this.addChanges();
    const statement = this.state.pipeline.add(query);
    await this.state.pipeline.send();
    return statement.rows as Row[];
  }

  /**
   * For a statement whose answer is not needed yet: its rows are filled in by the next read or the commit.
   * Not for a lock: the clock must be read after a lock is won.
   */
  write<Row>(query: Sql): readonly Row[] {
    this.addChanges();
    return this.state.pipeline.add(query).rows as Row[];
  }

  /** Sends every write so far. */
  save(): Promise<void> {
    this.addChanges();
    return this.state.pipeline.send();
  }

  /** Nothing is cached between writes. */
  override get remembers(): boolean {
    return false;
  }

  /** Its rows are frozen, so that a change which the compiler cannot see, as by `Object.assign`, throws and is not lost. */
  override async find<Row>(
    table: Table<Row, never>,
    filter: Filter<NoInfer<Row>>,
    options?: LookUpOptions<NoInfer<Row>>,
  ): Promise<Row[]> {
    return (await super.find(table, filter, options)).map((row) => Object.freeze(row));
  }

  /** Creates a row. Its insert travels with the next read or the commit, unless the database fills in a column. */
  async insert<Row extends object, New extends object>(
    table: Table<Row, New>,
    values: NoInfer<New>,
  ): Promise<Managed<Row>> {
    const { work, pipeline } = this.state;
    // Apart, so that the statements keep the order of the code, which constraints rely on.
    this.addChanges();
    const row = work.create(table, values);
    const [insert] = this.addChanges();
    if (table.given.length === table.stored.length) return row;
    await pipeline.send();
    return work.manage(table, insert?.rows[0] as Row);
  }

  /** Reads a row afresh, by its id or a filter, and keeps other writers off it until the transaction ends. */
  async lock<Row extends object>(
    table: Table<Row, never>,
    which: string | Filter<NoInfer<Row>>,
    options?: LockOptions<NoInfer<Row>>,
  ): Promise<Managed<Row> | null> {
    const filter = typeof which === "string" ? ({ id: which } as Filter<Row>) : which;
    const [row = null, second] = await this.lockAll(table, filter, options);
    if (second) throw new Error(`The filter matches more than one row of ${table.name}`);
    return row;
  }

  /** As `lock`, for a few rows. They are locked in the order of their keys, unless another is given. */
  async lockAll<Row extends object>(
    table: Table<Row, never>,
    filter: Filter<NoInfer<Row>>,
    options: LockOptions<NoInfer<Row>> = {},
  ): Promise<Managed<Row>[]> {
    const query = lockingLookUp(table, filter, options);
    return query ? (await this.rows<Row>(query)).map((row) => this.state.work.manage(table, row)) : [];
  }

  /** The locked row that a unique key names. If there is none it is inserted first, which is safe in a race. */
  async lockOrInsert<Row extends object, New extends object>(
    table: Table<Row, New>,
    uniqueKey: Filter<NoInfer<Row>>,
    values: NoInfer<New>,
    options?: Pick<LockOptions<Row>, "allowReferences">,
  ): Promise<Managed<Row>> {
    // Another try is for a row that kept the insert out, and was removed before the lock was won. Where a row is added
    // and removed in quick turns, as a like can be, that can happen several times running.
    for (let tries = 0; tries < 50; tries++) {
      this.write(sql`${insertStatement(table, [values])} on conflict do nothing`);
      const row = await this.lock(table, uniqueKey, options);
      if (row) return row;
    }
    throw new Error(`A row of ${table.name} that has another key keeps this one out`);
  }

  /** Deletes a row. A constraint that forbids it fails here. */
  async remove(row: Managed<object>): Promise<void> {
    this.addChanges();
    this.state.work.remove(row);
    await this.save();
  }

  /** For a set of rows: one statement, which inserts them in the order given. They are not managed. */
  async insertMany<Row, New extends object>(table: Table<Row, New>, rows: readonly NoInfer<New>[]): Promise<void> {
    if (rows.length > 0) this.write(insertStatement(table, rows));
  }

  /** As `insertMany`, but returns the rows that a unique or exclusion constraint kept out. */
  async insertUnlessTaken<Row, New extends { id: string }>(
    table: Table<Row, New>,
    rows: readonly NoInfer<New>[],
  ): Promise<New[]> {
    const inserted = await this.rows<{ id: string }>(
      sql`${insertStatement(table, rows)} on conflict do nothing returning id`,
    );
    const ids = new Set(inserted.map(({ id }) => id));
    return rows.filter(({ id }) => !ids.has(id));
  }

  /** Locks something that has no row of its own. Waiters are served in order, so sharers cannot starve a writer. */
  async lockName(name: string, mode: "exclusive" | "shared" = "exclusive"): Promise<void> {
    await this.rows(sql`select kernel.lock_name(${name}, ${mode === "shared"})`);
  }

  /** Saves its rows and makes them read-only. A very long transaction would otherwise compare them all at each statement. */
  async releaseRows(): Promise<void> {
    await this.save();
    this.state.work.release();
  }

  /** Does the work in a savepoint. If it is refused, it leaves no trace and the refusal is returned. */
  async tentatively<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result | Failure> {
    const { pipeline, events, jobs, counted } = this.state;
    const inner = stateOn(pipeline, counted);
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
      end(inner);
      const refusal = meaningOf(this, error);
      if (!(refusal instanceof Failure)) throw error;
      await pipeline.recover(savepoint, sql`rollback to tentative`, sql`release tentative`);
      return refusal;
    }
  }

  /** Counts one use of a rate limit. The counters are outside the database, so a second try must not count again. */
  async countUse(rate: Parameters<RateLimiter["consume"]>[0], key: string): Promise<RateStanding | null> {
    const { counted } = this.state;
    const use = JSON.stringify([rate, key]);
    const index = counted.earlierTries.findIndex((earlier) => earlier.use === use);
    const [earlier] = index < 0 ? [] : counted.earlierTries.splice(index, 1);
    const standing = earlier ? earlier.standing : await this.services.limiter.consume(rate, key);
    counted.thisTry.push({ use, standing });
    return standing;
  }

  /** Announces a fact once the transaction commits. A payload holds no secret. */
  publish<Payload>(topic: Topic<Payload>, tenantId: string | null, payload: NoInfer<Payload>): void {
    // Otherwise no webhook could ever be given the event, and nothing would say why.
    if (topic.audience && !this.services.modules.topicNames.has(topic.name))
      throw new Error(`The topic ${topic.name} is in no module's events`);
    this.state.events.push({ topic: topic.name, tenant_id: tenantId, payload });
  }

  /** Runs a job at least once after the transaction commits. */
  enqueue<Payload>(job: Job<Payload>, payload: NoInfer<Payload>): void {
    this.state.jobs.push({ id: randomUUID(), name: job.name, payload });
  }

  private requireOpen(): void {
    if (this.state.hasEnded) throw new Error("The transaction has ended");
  }

  private addChanges(): Statement[] {
    this.requireOpen();
    return this.state.work.takeChanges().map((change) => this.state.pipeline.add(change));
  }
}

/** The failure that a violated constraint stands for, or else the error itself. */
export function meaningOf(ctx: Context, error: unknown): unknown {
  return ctx.services.modules.constraints[Object(error).constraint]?.() ?? error;
}

export function end(state: TransactionState): void {
  state.hasEnded = true;
  state.work.release();
}

export function endWith(tx: Transaction, state: TransactionState, lastStatement: Sql): Promise<void> {
  tx.write(lastStatement);
  end(state);
  return state.pipeline.send();
}
