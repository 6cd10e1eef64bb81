import { Closers, withClosers } from "../server/start/closers";
import { measureCallOff } from "./call-off";
import { measureCheckout } from "./checkout";
import { measureDistantDatabase } from "./distant-database";
import { measureFanOut } from "./fan-out";
import { type Outcome, outcomeOf, rounded } from "./figures";
import { measureFirstSight } from "./first-sight";
import { measureFixedRate } from "./fixed-rate";
import type { Bench } from "./harness";
import { measureInstallSize } from "./install-size";
import { measureJoins } from "./joins";
import { measureMixedCheckout } from "./mixed-checkout";
import { Peers } from "./peer-gateways";
import type { Report } from "./report";
import { measureRest } from "./rest";
import { measureRush } from "./rush";
import { measureScale } from "./scale";
import { measureReports } from "./scale/ledger-history";
import { measureScreens } from "./screens";
import { measureSplit } from "./split";
import { openStage, type Stage } from "./stage";

type Parts<Needs extends unknown[]> = Readonly<Record<string, (bench: Bench, ...needs: Needs) => Promise<Outcome>>>;

const WITH_PEERS: Parts<[Stage, Peers]> = {
  joins: measureJoins,
  split: measureSplit,
  "first-sight": measureFirstSight,
};
/** Reads come before sales, while every build's database still has the same rows. */
const ON_STAGE: Parts<[Stage]> = {
  "fixed-rate": measureFixedRate,
  rest: measureRest,
  screens: measureScreens,
  checkout: measureCheckout,
  "fan-out": measureFanOut,
  mixed: measureMixedCheckout,
  rush: measureRush,
};
const ALONE: Parts<[]> = {
  "distant-database": measureDistantDatabase,
  install: measureInstallSize,
  "call-off": measureCallOff,
  reports: measureReports,
  scale: measureScale,
};

export const PARTS: readonly string[] = Object.keys({ ...WITH_PEERS, ...ON_STAGE, ...ALONE });

function peakMemory({ sites }: Stage): Outcome {
  return outcomeOf(
    sites,
    (site) => ({ peakRssMbUnderLoad: site.peakRssMb() }),
    () => ({ peakRssMbUnderLoad: rounded(Number(sites[0]?.peakRssMb()) / Number(sites[1]?.peakRssMb())) }),
  );
}

/** Starts something when a part first asks for it. If that fails, so does each part that asks. */
function lazy<Value>(open: () => Promise<Value>): () => Promise<Value> {
  let opened: Promise<Value> | undefined;
  return () => {
    opened ??= open();
    return opened;
  };
}

/** Runs the wanted parts in a fixed order. Whatever they start is stopped as soon as no later part needs it. */
export async function runParts(
  bench: Bench,
  wanted: readonly string[],
  report: Report,
  stop: AbortSignal,
): Promise<void> {
  const run = async <Needs extends unknown[]>(parts: Parts<Needs>, needs: () => Promise<Needs>): Promise<void> => {
    for (const [name, measure] of Object.entries(parts).filter(([part]) => wanted.includes(part)))
      if (!stop.aborted)
        await report.record(name, () =>
          withClosers(async (closers) => measure(bench.within(closers), ...(await needs()))),
        );
  };
  const [onStage, withPeers] = [bench.within(new Closers()), bench.within(new Closers())];
  const stage = lazy(() => openStage(onStage));
  const peers = lazy(async () => new Peers(withPeers, (await stage()).sites));

  await run<[Stage, Peers]>(WITH_PEERS, async () => [await stage(), await peers()]);
  await withPeers.closers.closeAll();
  await run<[Stage]>(ON_STAGE, async () => [await stage()]);
  if (wanted.some((part) => !(part in ALONE))) await report.record("memory", async () => peakMemory(await stage()));
  await onStage.closers.closeAll();
  await run<[]>(ALONE, async () => []);
}
