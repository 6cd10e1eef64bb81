// How reads slow down from 50,000 to 500,000 rows, and what a long export costs. docs/performance.md gives the method.
import {
  type BuildName,
  highest,
  mapValues,
  medianOf,
  type Outcome,
  outcomeOf,
  pairedRatioOf,
  rounded,
} from "../figures";
import type { Bench, Installation, Installations } from "../harness";
import { timeCsvExport } from "./csv-export";
import { type Effort, type Growth, growthBetween, p95sOf, type SeededSite } from "./latency";
import { availability, events, feed } from "./reads/browsing";
import { deepPages } from "./reads/deep-pages";
import type { Reads } from "./reads/read";
import { reports } from "./reads/reports";
import { everyMatch, search } from "./reads/searches";
import { seed } from "./seed";
import { LARGE, SMALL, type World } from "./world";

const GROUPS: Readonly<Record<string, Reads>> = { feed, events, availability, search, deepPages, reports };

type Size = "small" | "large";
type Sites = Readonly<Record<Size, readonly SeededSite[]>>;
/** One read's p95 in each turn. */
type Timing = (build: BuildName, size: Size) => readonly number[];
type Export = Record<"lines" | "seconds" | "peakRssMb", number>;

async function openSites(bench: Bench, size: Size): Promise<SeededSite[]> {
  const [rows, now] = [size === "large" && !bench.options.quick ? LARGE : SMALL, Date.now()];
  const worldOf = ({ tenantId }: Installation): World => ({ rows, tenantId, now });
  const installations: Installations = await bench.seeded(`scale_${size}`, (installation) =>
    seed(installation, worldOf(installation), size === "large"),
  );
  return Promise.all(installations.map(async (each) => ({ ...(await bench.startFoyer(each)), world: worldOf(each) })));
}

function growthOf(timing: Timing, build: BuildName): Growth {
  return growthBetween(timing(build, "small"), timing(build, "large"));
}

async function timeGroups(
  bench: Bench,
  groups: Readonly<Record<string, Reads>>,
  sites: Sites,
  effort: Effort,
): Promise<Record<string, Timing>> {
  const timings: Record<string, Timing> = {};
  for (const [group, reads] of Object.entries(groups)) {
    for (const [kind, read] of Object.entries(reads)) {
      const p95s = await p95sOf(read, [...sites.small, ...sites.large], bench.options.quick ? "quick" : effort);
      const timing: Timing = (build, size) =>
        sites[size].flatMap((site) => (site.name === build ? (p95s.get(site) ?? []) : []));
      timings[`${group}.${kind}`] = timing;
      for (const { name } of sites.large) {
        const { smallMs, largeMs, ratio } = growthOf(timing, name);
        console.log(
          `${`${group}.${kind}`.padEnd(36)} ${name} p95 ${smallMs} ms, then ${largeMs} ms: ${ratio.value} times`,
        );
      }
    }
  }
  return timings;
}

/** `p95WhereMatchesGrow` is no part of `p95At10xData`: there the work that is asked for grows tenfold too. */
export async function measureScale(bench: Bench): Promise<Outcome> {
  const sites = { small: await openSites(bench, "small"), large: await openSites(bench, "large") };
  const flat = await timeGroups(bench, GROUPS, sites, "full");
  const growing = await timeGroups(bench, { everyMatch }, sites, "brief");
  await Promise.all(sites.small.map((site) => site.stop()));
  const builds: { name: BuildName; csvExport: Export }[] = [];
  for (const site of sites.large) {
    const seconds = rounded(await timeCsvExport(site), 2);
    builds.push({ name: site.name, csvExport: { lines: site.world.rows, seconds, peakRssMb: site.peakRssMb() } });
  }
  const vsOther = (timing: Timing): number => pairedRatioOf(timing("foyer", "large"), timing("other", "large")).value;
  return outcomeOf(
    builds,
    ({ name, csvExport }) => {
      const p95ByRead = mapValues(flat, (timing) => growthOf(timing, name));
      return {
        p95At10xData: highest(Object.values(p95ByRead).map(({ ratio }) => ratio)),
        p95ByRead,
        p95WhereMatchesGrow: mapValues(growing, (timing) => growthOf(timing, name)),
        csvExport,
      };
    },
    () => ({
      // The middle read of all, with the least and the most as its spread.
      largeP95Ms: medianOf(Object.values(flat).map(vsOther)),
      csvExportSeconds: rounded(Number(builds[0]?.csvExport.seconds) / Number(builds[1]?.csvExport.seconds)),
    }),
  );
}
