// How reads slow down from 50,000 to 500,000 rows, and what a long export costs. docs/performance.md gives the method.
import type { Bench, Figures, Server } from "../harness";
import { timeCsvExport } from "./csv-export";
import { type Growth, measureGrowth, rounded, type Site } from "./latency";
import { availability, events, feed } from "./reads/browsing";
import { deepPages } from "./reads/deep-pages";
import type { Reads } from "./reads/read";
import { reports } from "./reads/reports";
import { everyMatch, search } from "./reads/searches";
import { seed } from "./seed";
import { LARGE, SMALL } from "./world";

const GROUPS: Readonly<Record<string, Reads>> = { feed, events, availability, search, deepPages, reports };

async function openSite(bench: Bench, rows: number): Promise<Site & Server> {
  const installation = await bench.newInstallation(`scale_${rows}`);
  const world = { rows, tenantId: installation.tenantId, now: Date.now() };
  await seed(installation, world);
  return { ...(await bench.startFoyer(installation)), token: installation.token, world };
}

async function measureGroups(
  groups: Readonly<Record<string, Reads>>,
  small: Site,
  large: Site,
): Promise<Record<string, Growth>> {
  const figures: Record<string, Growth> = {};
  for (const [group, reads] of Object.entries(groups)) {
    for (const [kind, read] of Object.entries(reads)) {
      const [name, growth] = [`${group}.${kind}`, await measureGrowth(read, small, large)];
      console.log(`${name.padEnd(36)} p95 ${growth.smallMs} ms, then ${growth.largeMs} ms: ${growth.ratio} times`);
      figures[name] = growth;
    }
  }
  return figures;
}

/** `p95WhereMatchesGrow` is no part of `p95At10xData`: there the work that is asked for grows tenfold too. */
export async function measureScale(bench: Bench): Promise<Figures> {
  const [small, large] = [await openSite(bench, SMALL), await openSite(bench, LARGE)];
  const p95ByRead = await measureGroups(GROUPS, small, large);
  const p95WhereMatchesGrow = await measureGroups({ everyMatch }, small, large);
  await small.stop();
  const seconds = rounded(await timeCsvExport(large));
  const csvExport = { lines: LARGE, seconds, peakRssMb: large.peakRssMb() };
  await large.stop();
  const p95At10xData = Math.max(...Object.values(p95ByRead).map(({ ratio }) => ratio));
  return { p95At10xData, p95ByRead, p95WhereMatchesGrow, csvExport };
}
