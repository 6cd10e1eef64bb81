import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { type BuildName, type Figures, mapValues, type Outcome, Ranged, rounded } from "./figures";
import type { Options } from "./harness";

/** The headline figures. Those with no target yet are null. */
const TARGETS: Readonly<Record<string, readonly ["at least" | "at most", number] | null>> = {
  joinVsApollo: ["at least", 2.5],
  joinVsHive: ["at least", 2.5],
  joinVsHandwritten: ["at least", 0.35],
  restVsHandwritten: ["at least", 0.6],
  checkoutVsHandwritten: ["at least", 0.4],
  oversold: ["at most", 0],
  fanOutVsBare: ["at least", 0.5],
  p95At10xData: ["at most", 1.5],
  reportsAt10xHistory: ["at most", 1.3],
  callOffAt10xOrders: ["at most", 12],
  peakRssMb: ["at most", 500],
  screensVsHandwritten: null,
  splitVsGateways: null,
  rushVsSeats: null,
  firstSightCost: null,
  installMb: null,
  mixedOrdersPerMinute: null,
  fixedRateP95VsHandwritten: null,
  distantJoinVsHandwritten: null,
  distantCheckoutVsHandwritten: null,
};

type Figure = number | Ranged;

function isFigure(entry: Figures[string] | undefined): entry is Figure {
  return typeof entry === "number" || entry instanceof Ranged;
}

function plain(figure: Figure): number {
  return figure instanceof Ranged ? figure.value : figure;
}

function shown(figure: Figures[string] | undefined): string {
  if (figure instanceof Ranged) return `${figure.value} (${figure.spread.join(" to ")})`;
  return typeof figure === "number" ? String(figure) : "";
}

/** Every figure under its path, such as `restPerSecond.tours.foyer`. */
function flattened(figures: Figures, prefix = ""): [string, Figure][] {
  return Object.entries(figures).flatMap(([name, entry]): [string, Figure][] =>
    isFigure(entry) ? [[prefix + name, entry]] : flattened(entry, `${prefix}${name}.`),
  );
}

function printOutcome(outcome: Outcome): void {
  for (const [path, figure] of flattened({
    ...outcome.foyer,
    other: outcome.other ?? {},
    vsOther: outcome.vsOther ?? {},
  }))
    console.log(`  = ${path.padEnd(48)} ${shown(figure)}`);
}

function numbersOf(figures: Figures): object {
  return mapValues(figures, (entry) => (isFigure(entry) ? plain(entry) : numbersOf(entry)));
}

/** Figures stay plain numbers, and their spreads go beside them. */
function jsonOf(figures: Figures): object {
  const spreads = flattened(figures).flatMap(([path, figure]) =>
    figure instanceof Ranged ? [[path, figure.spread]] : [],
  );
  return { ...numbersOf(figures), spreads: Object.fromEntries(spreads) };
}

/** What a run has measured so far. It is printed and saved after every part, so a late failure loses nothing. */
export class Report {
  private readonly measured: Record<keyof Outcome, Figures> = { foyer: {}, other: {}, vsOther: {} };
  private readonly secondsByPart: Record<string, number> = {};
  private readonly failures: Record<string, string> = {};

  constructor(
    private readonly options: Options,
    private readonly file: string | undefined,
  ) {}

  get hasFailures(): boolean {
    return Object.keys(this.failures).length > 0;
  }

  /** A part that throws is noted, and the run goes on. */
  async record(part: string, measure: () => Promise<Outcome>): Promise<void> {
    const start = performance.now();
    try {
      const outcome = await measure();
      for (const key of ["foyer", "other", "vsOther"] as const) Object.assign(this.measured[key], outcome[key]);
      printOutcome(outcome);
    } catch (error) {
      console.error(`\nThe part "${part}" failed:`, error);
      this.failures[part] = error instanceof Error ? error.message : String(error);
    }
    this.secondsByPart[part] = rounded((performance.now() - start) / 1000, 0);
    if (this.file) writeFileSync(this.file, `${JSON.stringify(this.json(), null, 2)}\n`);
  }

  print(): void {
    const { builds, quick } = this.options;
    const row = (name: string, ...cells: string[]): void =>
      console.log((name.padEnd(34) + cells.map((cell) => cell.padEnd(28)).join("")).trimEnd());
    console.log(`\nNode ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
    if (quick) console.log("The turns were too short to measure anything: do not record these figures.");
    console.log("In brackets are the least and the most of any one turn.\n");
    row("", ...builds.map(({ name, root }) => (name === "foyer" ? "This build" : root)));
    const figures = builds.map(({ name }) => this.figuresOf(name));
    for (const [name, target] of Object.entries(TARGETS)) {
      const figure = figures[0]?.[name];
      if (!isFigure(figure)) continue;
      const met = target && (target[0] === "at least" ? plain(figure) >= target[1] : plain(figure) <= target[1]);
      row(
        name,
        ...figures.map((each) => shown(each[name])),
        target ? `${target.join(" ")}: ${met ? "met" : "MISSED"}` : "",
      );
    }
    if (builds.length > 1)
      console.log("\nThis build over the other. More is better for rates, and less for the rest.\n");
    for (const [path, figure] of flattened(this.measured.vsOther)) row(path, shown(figure));
    console.log(
      `\nSeconds taken: ${Object.entries(this.secondsByPart)
        .map((entry) => entry.join(" "))
        .join(", ")}`,
    );
    for (const [part, message] of Object.entries(this.failures)) console.log(`FAILED ${part}: ${message}`);
  }

  private figuresOf(build: BuildName): Figures {
    const figures = this.measured[build];
    const peaks = flattened(figures)
      .filter(([path]) => path === "peakRssMbUnderLoad" || path === "csvExport.peakRssMb")
      .map(([, peak]) => plain(peak));
    return peaks.length > 0 ? { ...figures, peakRssMb: Math.max(...peaks) } : figures;
  }

  private json(): object {
    const { builds, quick } = this.options;
    return {
      ...jsonOf(this.figuresOf("foyer")),
      ...(builds.length > 1 && { other: jsonOf(this.figuresOf("other")), vsOther: jsonOf(this.measured.vsOther) }),
      secondsByPart: this.secondsByPart,
      ...(quick && { quick }),
      ...(this.hasFailures && { failures: this.failures }),
    };
  }
}
