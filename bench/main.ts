// Compares one cross-subgraph list with a hand-written handler. docs/performance.md gives the method.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Closers } from "../cli/closers";
import { Bench } from "./harness";
import { joinContenders } from "./join-list";
import { measureInTurns } from "./measure";

const TARGET = 0.3;

async function main(closers: Closers): Promise<void> {
  const { values } = parseArgs({ options: { json: { type: "string" } } });
  const bench = await Bench.open(closers);
  const installation = await bench.newInstallation("joins");
  const foyer = await bench.startFoyer(installation);
  const handwritten = await bench.start("handwritten", [join(__dirname, "handwritten.js")], installation.env);

  const rates = await measureInTurns(await joinContenders(installation.env.DATABASE_URL, foyer.url, handwritten.url));
  const joinVsHandwritten = Number(((rates.foyer ?? 0) / (rates.handwritten ?? 0)).toFixed(3));
  console.log(
    `\njoinVsHandwritten: ${joinVsHandwritten} (target ${TARGET}: ${joinVsHandwritten >= TARGET ? "met" : "MISSED"})`,
  );
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
  if (values.json)
    writeFileSync(values.json, `${JSON.stringify({ joinVsHandwritten, requestsPerSecond: rates }, null, 2)}\n`);
}

const closers = new Closers();
for (const signal of ["SIGINT", "SIGTERM"])
  process.once(signal, () => closers.closeAll().finally(() => process.exit(1)));
void main(closers).finally(() => closers.closeAll());
