import type { AuditedTables } from "../access/audited-tables";
import { EVERY_SCOPE, type Scope, type ScopeDefinition } from "../access/scopes";
import { Context } from "../context/context";
import type { Job, Schedule } from "../context/job";
import type { Ports } from "../context/ports";
import type { PlannedMigration } from "../database/migrating/migration";
import type { EmailKind } from "../inputs/email-kinds";
import type { Audience } from "../outbox/topic";
import { PaymentProviders } from "../payments/payment-providers";
import { StockKinds } from "../stock/stock-kinds";
import type { ConstraintFailures, Module, ResolverClass } from "./module";

export interface HostedModule {
  readonly name: string;
  readonly resolvers: readonly ResolverClass[];
}

/** One schema of the federation, which can run as a process of its own. */
export interface Subgraph {
  readonly name: string;
  /** The modules whose resolvers it serves. */
  readonly hosted: readonly HostedModule[];
  /** All that its Foyer sells, whichever subgraph hosts it. */
  readonly stock?: StockKinds;
  readonly paymentProviders?: PaymentProviders;
}

function subgraphsOf(modules: readonly Module[], offered: Pick<Subgraph, "stock" | "paymentProviders">): Subgraph[] {
  const hostOf = ({ name, subgraph = name }: Module): string => subgraph;
  return [...new Set(modules.map(hostOf))]
    .map((name) => {
      const hosted = modules
        .filter((module) => hostOf(module) === name)
        .map((module) => ({
          name: module.name,
          resolvers: [...(module.resolvers ?? []), ...(module.resolversFor?.(modules) ?? [])],
        }))
        .filter(({ resolvers }) => resolvers.length > 0);
      return { name, hosted, ...offered };
    })
    .filter(({ hosted }) => hosted.length > 0);
}

/** A job of a module that is switched off may still have to cancel its bookings, as when an event was called off. */
function reaching(stock: StockKinds, job: Job<never>): Job<never> {
  return {
    ...job,
    run({ services, request, actor }, ...rest) {
      return job.run(new Context({ ...services, ports: { ...services.ports, stock } }, request, actor), ...rest);
    },
  };
}

const compare = (first: string, second: string): number => (first < second ? -1 : 1);
const byName = (first: { name: string }, second: { name: string }): number => compare(first.name, second.name);

interface Extras {
  /** Modules that serve nothing, but whose data stays whole, so that they can be switched on again. */
  readonly switchedOff?: readonly Module[];
  /** Those of them that hold data. Their jobs still run, so that work which was promised is done. */
  readonly finishing?: readonly Module[];
  /** The kernel's and every installed module's, in the order that they run. */
  readonly migrations?: readonly PlannedMigration[];
}

/** The modules of one Foyer, and what they bring together. Two Foyers in a process each have their own. */
export class ModuleSet {
  /** The active modules, and those that are switched off. */
  readonly installed: readonly Module[];
  readonly switchedOff: readonly Module[];
  readonly finishing: readonly Module[];
  readonly subgraphs: readonly Subgraph[];
  readonly migrations: readonly PlannedMigration[];
  readonly auditedTables: AuditedTables;
  readonly constraints: ConstraintFailures;
  readonly ports: Ports;
  readonly jobs: readonly Job<never>[];
  readonly schedules: readonly Schedule[];
  /** By name. A module that is switched off keeps its scopes, as tokens that have them outlast the switch. */
  readonly scopes: ReadonlyMap<Scope, ScopeDefinition>;
  /** Who may follow each topic that integrators can follow, by its name. */
  readonly audiences: ReadonlyMap<string, Audience>;
  /** Of every installed module, since one that is switched off still publishes when its hooks change its data. */
  readonly topicNames: ReadonlySet<string>;
  readonly lastingTopics: readonly string[];
  /** By name. */
  readonly emails: readonly EmailKind[];

  constructor(
    readonly active: readonly Module[],
    { switchedOff = [], finishing = [], migrations = [] }: Extras = {},
  ) {
    this.installed = [...active, ...switchedOff];
    this.switchedOff = switchedOff;
    this.finishing = finishing;
    const stock = new StockKinds(active);
    const paymentProviders = new PaymentProviders(active);
    this.subgraphs = subgraphsOf(active, { stock, paymentProviders });
    this.migrations = migrations;
    this.auditedTables = Object.assign({}, ...this.installed.map((module) => module.auditedTables));
    this.constraints = Object.assign({}, ...this.installed.map((module) => module.constraints));
    this.ports = Object.assign({ stock, paymentProviders }, ...this.installed.map((module) => module.ports));
    const withFinishing = finishing.length > 0 ? new StockKinds([...active, ...finishing]) : stock;
    this.jobs = [
      ...active.flatMap(({ jobs = [] }) =>
        jobs.map((job) => (job.reachesAllStock && finishing.length > 0 ? reaching(withFinishing, job) : job)),
      ),
      ...finishing.flatMap(({ jobs = [] }) => jobs.map((job) => reaching(withFinishing, job))),
    ];
    this.schedules = active.flatMap((module) => module.schedules ?? []);
    const scopes = this.installed.flatMap((module) => Object.entries(module.scopes ?? {}));
    this.scopes = new Map([
      ["*", EVERY_SCOPE],
      ...(scopes.sort(([first], [second]) => compare(first, second)) as [Scope, ScopeDefinition][]),
    ]);
    const followed = active.flatMap((module) => module.events ?? []).sort(byName);
    this.audiences = new Map(followed.flatMap(({ name, audience }) => (audience ? [[name, audience]] : [])));
    this.topicNames = new Set(this.installed.flatMap(({ events = [] }) => events.map(({ name }) => name)));
    this.lastingTopics = this.installed.flatMap(({ events = [] }) =>
      events.filter(({ lasting }) => lasting).map(({ name }) => name),
    );
    this.emails = active.flatMap((module) => module.emails ?? []).sort(byName);
  }
}

declare module "../context/context" {
  interface LoadedModules extends ModuleSet {}
}
