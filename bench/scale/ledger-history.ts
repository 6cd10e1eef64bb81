// How a month's reports slow down with ten times the journal behind them. docs/performance.md gives the method.
import { highest, type Outcome } from "../figures";
import type { Bench, Installation } from "../harness";
import { type Growth, growthBetween, p95sOf, type SeededSite } from "./latency";
import { ledgerReports } from "./reads/reports";
import { runSeeds } from "./seed";
import { HOTEL, propertySql } from "./seed/hotel";
import { journalSql } from "./seed/journal";
import { dateOf, LARGE, SMALL, type World } from "./world";

async function openSite(bench: Bench, name: string, rows: number): Promise<SeededSite> {
  const now = Date.now();
  const worldOf = ({ tenantId }: Installation): World => ({ rows, tenantId, now });
  const [own] = await bench.seeded(name, (installation) => {
    const world = worldOf(installation);
    return runSeeds(installation, [propertySql(world, HOTEL, "Harbour Hotel", dateOf(world, 0)) + journalSql(world)]);
  });
  return { ...(await bench.startFoyer(own)), world: worldOf(own) };
}

/** Only this build is timed, as another may lack the reports. */
export async function measureReports(bench: Bench): Promise<Outcome> {
  const { quick } = bench.options;
  const small = await openSite(bench, "reports_small", SMALL);
  const large = await openSite(bench, "reports_large", quick ? SMALL : LARGE);
  const p95ByReport: Record<string, Growth> = {};
  for (const [name, read] of Object.entries(ledgerReports)) {
    const p95s = await p95sOf(read, [small, large], quick ? "quick" : "full");
    p95ByReport[name] = growthBetween(p95s.get(small) ?? [], p95s.get(large) ?? []);
  }
  return { foyer: { reportsAt10xHistory: highest(Object.values(p95ByReport).map(({ ratio }) => ratio)), p95ByReport } };
}
