// Measures Foyer beside its baselines. docs/performance.md gives the method.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { Closers } from "../cli/closers";
import { measureCheckout } from "./checkout";
import { measureFanOut } from "./fan-out";
import { Bench, type Figures } from "./harness";
import { measureJoins } from "./joins";
import { measureRest } from "./rest";
import { measureScale } from "./scale";
import { openStage, type Stage } from "./stage";

const ON_STAGE: Readonly<Record<string, (stage: Stage) => Promise<Figures>>> = {
  joins: measureJoins,
  rest: measureRest,
  checkout: measureCheckout,
  "fan-out": measureFanOut,
};
const PARTS = [...Object.keys(ON_STAGE), "scale"];

const TARGETS: Readonly<Record<string, readonly ["at least" | "at most", number]>> = {
  joinVsApollo: ["at least", 2.5],
  joinVsHive: ["at least", 2.5],
  joinVsHandwritten: ["at least", 0.35],
  restVsHandwritten: ["at least", 0.6],
  checkoutVsHandwritten: ["at least", 0.4],
  oversold: ["at most", 0],
  fanOutVsBare: ["at least", 0.5],
  p95At10xData: ["at most", 1.5],
  peakRssMb: ["at most", 500],
};

async function measure(bench: Bench, parts: readonly string[]): Promise<Figures> {
  const figures: Record<string, number | Figures> = {};
  const peaks: number[] = [];
  if (parts.some((part) => part in ON_STAGE)) {
    const stage = await openStage(bench);
    for (const part of parts) Object.assign(figures, await ON_STAGE[part]?.(stage));
    figures.peakRssMbUnderLoad = stage.foyer.peakRssMb();
    peaks.push(figures.peakRssMbUnderLoad);
    await Promise.all([stage.foyer.stop(), stage.handwritten.stop()]);
  }
  if (parts.includes("scale")) {
    Object.assign(figures, await measureScale(bench));
    peaks.push(Number((figures.csvExport as Figures).peakRssMb));
  }
  return { ...figures, peakRssMb: Math.max(...peaks) };
}

function report(figures: Figures): void {
  console.log(`\nNode ${process.version}, ${cpus().length} x ${cpus()[0]?.model}\n`);
  for (const [name, [bound, target]] of Object.entries(TARGETS)) {
    const figure = figures[name];
    if (typeof figure !== "number") continue;
    const met = bound === "at least" ? figure >= target : figure <= target;
    console.log(`${name.padEnd(22)} ${String(figure).padEnd(7)} ${bound} ${target}: ${met ? "met" : "MISSED"}`);
  }
}

async function main(closers: Closers): Promise<void> {
  const { values, positionals } = parseArgs({ options: { json: { type: "string" } }, allowPositionals: true });
  const unknown = positionals.find((part) => !PARTS.includes(part));
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${PARTS.join(", ")}.`);
  const figures = await measure(await Bench.open(closers), positionals.length > 0 ? positionals : PARTS);
  report(figures);
  if (values.json) writeFileSync(values.json, `${JSON.stringify(figures, null, 2)}\n`);
}

const closers = new Closers();
for (const signal of ["SIGINT", "SIGTERM"])
  process.once(signal, () => closers.closeAll().finally(() => process.exit(1)));
void main(closers).finally(() => closers.closeAll());
