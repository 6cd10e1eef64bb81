import { randomUUID } from "node:crypto";
import type { Logger } from "pino";
import type { Sql } from "sql-template-tag";
import { type Actor, ANONYMOUS } from "../access/actor";
import type { Database } from "../database/database";
import { type Filter, type LookUpOptions, lookUp } from "../database/look-ups";
import type { Table } from "../database/table";
import type { Feed } from "../outbox/feed";
import type { RateLimiter } from "../runtime/rate-limiter";
import type { Settings } from "../runtime/settings";
import type { Vault } from "../runtime/vault";
import type { Clock } from "../values/clock";
import type { Failure } from "../values/errors";
import type { Contributions, Hooks, Ports } from "./ports";
import { mostWork, WorkBudget } from "./work";

/** What a transaction needs to know of the modules. The `modules` layer, which is above this one, adds the rest. */
export interface LoadedModules {
  readonly constraints: Readonly<Record<string, () => Failure>>;
  readonly topicNames: ReadonlySet<string>;
  readonly lastingTopics: readonly string[];
}

/** What lives as long as the process. */
export interface Services {
  readonly database: Database;
  readonly clock: Clock;
  readonly settings: Settings;
  readonly vault: Vault;
  readonly limiter: RateLimiter;
  readonly log: Logger;
  readonly ports: Ports;
  readonly hooks: Contributions;
  readonly feed: Feed;
  readonly modules: LoadedModules;
  /** Tells the job runner that a commit has left work for it. */
  wakeJobs(): void;
}

/** What the audit log keeps of an HTTP request. */
export interface HttpFacts {
  readonly method: string;
  /** With no query and no secret. */
  readonly path: string;
  bodyHash(): string | null;
  /** The reply's status if a mutation succeeds, and if it fails. Null where that is known only afterwards. */
  readonly statuses: { readonly succeeded: number; readonly failed: number | null };
  /** The entries written so far, so that their status can be put right. */
  readonly entries: { readonly id: string; readonly succeeded: boolean }[];
}

export interface RequestFacts {
  readonly id: string;
  /** The caller's network, for limits. */
  readonly address: string;
  readonly host: string;
  /** What the app calls itself, which nothing vouches for. */
  readonly clientName?: string;
  /** Absent on a socket and in the background. */
  readonly http?: HttpFacts;
  /** Idempotency keys that came with the mutation's own. Each of them names the request too. */
  readonly otherKeys?: readonly string[];
  /** The tenant whose staff have asked that its buyers get no e-mail about this. */
  readonly quietFor?: string;
}

/** What lives as long as one request, one subscription event or one job. It can read; a Transaction can write. */
export class Context {
  /** One instant for all of a request's reads, so that they agree and can share a batch. */
  readonly startedAt: Date;
  /** Read it through `budgetOf`. */
  budget: WorkBudget | null = null;
  private memos = new Map<unknown, unknown>();

  constructor(
    readonly services: Services,
    readonly request: RequestFacts,
    readonly actor: Actor = ANONYMOUS,
  ) {
    this.startedAt = services.clock.now();
  }

  /** For work that no caller asked for. */
  static background(services: Services, id: string = randomUUID()): Context {
    return new Context(services, { id, address: "internal", host: "" });
  }

  get clock(): Clock {
    return this.services.clock;
  }

  get settings(): Settings {
    return this.services.settings;
  }

  get vault(): Vault {
    return this.services.vault;
  }

  get ports(): Ports {
    return this.services.ports;
  }

  /** What the modules have contributed to a hook. */
  hooks<Name extends keyof Hooks>(name: Name): readonly Hooks[Name][] {
    return this.services.hooks(name);
  }

  /** Whether reads may be batched and cached. */
  get remembers(): boolean {
    return true;
  }

  /** The same request with nothing cached. */
  as(actor: Actor): Context {
    return new Context(this.services, this.request, actor);
  }

  /** The same caller, and the same transaction if this is one, for one HTTP request or one item of a bulk request. */
  serving(http: HttpFacts): Context {
    return Object.assign(this.as(this.actor), { request: { ...this.request, http } });
  }

  /** The same request with nothing cached, for its one mutation, which these keys also name. */
  alsoNamedBy(otherKeys: readonly string[]): Context {
    const fresh = this.as(this.actor);
    return otherKeys.length > 0 ? Object.assign(fresh, { request: { ...this.request, otherKeys } }) : fresh;
  }

  /** The same caller and transaction, for work about which the tenant's buyers get no e-mail. */
  withoutEmail(tenantId: string): this {
    return Object.assign(this.as(this.actor), { request: { ...this.request, quietFor: tenantId } }) as Context as this;
  }

  rows<Row>(query: Sql): Promise<Row[]> {
    const { database, settings } = this.services;
    return (settings.fastPaths ? database.shared : database).rows<Row>(query);
  }

  async row<Row>(query: Sql): Promise<Row | null> {
    return (await this.rows<Row>(query))[0] ?? null;
  }

  /** A plain look-up, for a few rows of one table. Use a loader where a list could ask once for each of its items. */
  async find<Row>(
    table: Table<Row, never>,
    filter: Filter<NoInfer<Row>>,
    options?: LookUpOptions<NoInfer<Row>>,
  ): Promise<Row[]> {
    const query = lookUp(table, filter, options);
    return query ? this.rows<Row>(query) : [];
  }

  /** The first row that `find` would give. */
  async findOne<Row>(
    table: Table<Row, never>,
    filter: Filter<NoInfer<Row>>,
    { orderBy }: Pick<LookUpOptions<NoInfer<Row>>, "orderBy"> = {},
  ): Promise<Row | null> {
    return (await this.find(table, filter, { orderBy, limit: 1 }))[0] ?? null;
  }

  /** Keeps a value, such as a loader, until the request ends or writes. */
  memo<Value>(key: unknown, create: (ctx: Context) => Value): Value {
    if (!this.remembers) return create(this);
    if (!this.memos.has(key)) this.memos.set(key, create(this));
    return this.memos.get(key) as Value;
  }

  forgetReads(): void {
    this.memos = new Map();
  }
}

/** Each operation, and each event of a subscription, runs in a context of its own, and so has its own budget. */
export function budgetOf(ctx: Context): WorkBudget {
  ctx.budget ??= new WorkBudget(mostWork(ctx.settings.queryLimits));
  return ctx.budget;
}
