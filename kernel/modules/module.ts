import type { AuditedTables } from "../access/audited-tables";
import type { Hooks, Ports } from "../context/ports";
import type { Integrity } from "../database/invariants";
import type { Migration } from "../database/migrate";
import type { Job, Schedule } from "../jobs/job";
import type { Failure } from "../values/errors";

export type ResolverClass = new () => object;

/** The failure that each named database constraint means. */
export type ConstraintFailures = Readonly<Record<string, () => Failure>>;

/** All that a subgraph offers to the composition root. */
export interface Subgraph {
  readonly name: string;
  readonly resolvers: readonly [ResolverClass, ...ResolverClass[]];
  readonly migrations: readonly Migration[];
  readonly auditedTables?: AuditedTables;
  readonly constraints?: ConstraintFailures;
  readonly integrity?: Integrity;
  readonly ports?: Partial<Omit<Ports, "inventories">>;
  /** What it contributes to other modules' hooks. */
  readonly hooks?: Partial<Hooks>;
  readonly inventories?: Partial<Ports["inventories"]>;
  readonly jobs?: readonly Job<never>[];
  readonly schedules?: readonly Schedule[];
}
