import { setTimeout as pause } from "node:timers/promises";
import { Gauge, Registry } from "prom-client";
import { Context, SECOND, type Services, sql } from "#kernel";

/** A scrape matters most when the database is in trouble, so it does not wait long for it. */
const PATIENCE = 2 * SECOND;

const GAUGES = {
  foyer_outbox_backlog: "Committed events that subscribers cannot see yet.",
  foyer_jobs_backlog: "Jobs that are waiting, running or due to be retried.",
  foyer_jobs_oldest_seconds: "The age of the oldest job that has not finished a first try.",
  foyer_jobs_failed: "Jobs that used up their retries, until they are pruned.",
} as const;

async function readBacklog({ database, clock }: Services): Promise<Record<string, number> | undefined> {
  const [row] = await database.rows<Record<keyof typeof GAUGES, number>>(sql`
    select (select count(*) from kernel.outbox where position is null) as foyer_outbox_backlog,
           (select count(*) from kernel.outbox_jobs where failed_at is not null) as foyer_jobs_failed,
           count(*) as foyer_jobs_backlog,
           greatest(0, extract(epoch from ${clock.now()}::timestamptz - min(created_at) filter (where last_error is null)))::float8
             as foyer_jobs_oldest_seconds
    from kernel.outbox_jobs where failed_at is null`);
  return row;
}

function unlessLate<Figures>(reading: Promise<Figures>): Promise<Figures | undefined> {
  return Promise.race([reading.catch(() => undefined), pause(PATIENCE, undefined, { ref: false })]);
}

async function showModuleGauges(services: Services, registry: Registry): Promise<void> {
  const declared = services.modules.active.flatMap(({ gauges = [] }) => gauges);
  await Promise.all(
    declared.map(async ({ name, help, label, read }) => {
      const figures = await unlessLate(read(Context.background(services)));
      if (!figures) return;
      const gauge = new Gauge({ name, help, labelNames: [label], registers: [registry] });
      for (const [value, figure] of Object.entries(figures)) gauge.set({ [label]: value }, figure);
    }),
  );
}

/** Figures of the whole installation, read afresh. If the database does not answer they are absent, not stale. */
export async function backlogMetrics(services: Services): Promise<Registry> {
  const registry = new Registry();
  const show = (name: string, help: string, value: number): void =>
    new Gauge({ name, help, registers: [registry] }).set(value);
  const [backlog] = await Promise.all([unlessLate(readBacklog(services)), showModuleGauges(services, registry)]);
  show("foyer_database_up", "Whether the database answered this scrape in time.", backlog ? 1 : 0);
  if (backlog) for (const [name, help] of Object.entries(GAUGES)) show(name, help, backlog[name] ?? 0);
  return registry;
}
