import type { AuditedTables } from "../access/audited-tables";
import type { ScopeDefinitions } from "../access/scopes";
import type { Context } from "../context/context";
import type { Job, Schedule } from "../context/job";
import type { Hooks, Ports } from "../context/ports";
import type { Integrity } from "../database/invariants";
import type { Migration } from "../database/migrating/migration";
import type { AnyTable } from "../database/table";
import type { ViewName } from "../database/view";
import type { EmailKind } from "../inputs/email-kinds";
import type { Topic } from "../outbox/topic";
import type { PaymentProvider } from "../payments/provider";
import type { SettingsGroup } from "../runtime/settings-group";
import type { Stock } from "../stock/stock";
import type { Failure } from "../values/errors";
import type { Seeder } from "./demo";

export interface ResolverClass {
  new (): object;
  /** Types that TypeGraphQL would miss: those behind an interface that only a field of a foreign entity returns. */
  readonly implementations?: readonly (new () => object)[];
}

/** The failure that each named database constraint means. */
export type ConstraintFailures = Readonly<Record<string, () => Failure>>;

/** A figure of the whole installation, which is read for each scrape of `/metrics`. */
export interface Gauge {
  readonly name: string;
  readonly help: string;
  readonly label: string;
  /** By the label's value. */
  read(ctx: Context): Promise<Readonly<Record<string, number>>>;
}

/** All that one part of the product brings. The built-in domains are modules, and so is an app's own. */
export interface Module {
  /** Lower-case letters, digits and underscores. It also names the database schema that holds the module's tables. */
  readonly name: string;
  /** The subgraph that serves its resolvers. By default it gets one of its own name. */
  readonly subgraph?: string;
  /** The modules that it cannot work without. */
  readonly requires?: readonly string[];
  readonly resolvers?: readonly ResolverClass[];
  /** Its tables, from `defineTable`. */
  readonly entities?: readonly AnyTable[];
  /** What a token can be limited to, by name. */
  readonly scopes?: ScopeDefinitions;
  /** Its environment variables, from `defineSettings`. */
  readonly settings?: readonly SettingsGroup<unknown>[];
  /** The topics that it publishes, from `defineTopic`. Webhooks and the activity feed offer those with an audience. */
  readonly events?: readonly Topic<unknown>[];
  /** The kinds of e-mail that it sends, from `defineEmail`. */
  readonly emails?: readonly EmailKind[];
  /** More resolvers, whose types depend on the modules that are on, such as on what they contribute to its hooks. */
  resolversFor?(active: readonly Module[]): readonly ResolverClass[];
  readonly migrations?: readonly Migration[];
  /** The views that its migrations make for other modules to read. Its tables are closed to their SQL. */
  readonly views?: readonly ViewName[];
  readonly auditedTables?: AuditedTables;
  readonly constraints?: ConstraintFailures;
  readonly integrity?: Integrity;
  readonly ports?: Partial<Ports>;
  /** What it contributes to other modules' hooks. */
  readonly hooks?: Partial<Hooks>;
  /** What it sells through commerce, from `defineStock`. */
  readonly stock?: readonly Stock[];
  /** The services that it lets tenants be paid through, from `definePaymentProvider`. */
  readonly paymentProviders?: readonly PaymentProvider[];
  readonly gauges?: readonly Gauge[];
  readonly jobs?: readonly Job<never>[];
  readonly schedules?: readonly Schedule[];
  /** Called only in demo mode, so it can import its seeders on demand. */
  demo?(): readonly Seeder[] | Promise<readonly Seeder[]>;
}

/** Declares a module. It is checked when a Foyer starts with it, against the modules that it then runs beside. */
export function defineModule(module: Module): Module {
  return module;
}
