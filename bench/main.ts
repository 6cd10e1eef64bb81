// Compares one cross-subgraph list with a hand-written handler. docs/performance.md gives the method.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Closers } from "../cli/closers";
import { startEmbeddedPostgres } from "../cli/embedded-postgres";
import { joinContenders } from "./join-list";
import { measureInTurns } from "./measure";
import { startServer } from "./servers";

const TARGET = 0.3;

async function main(closers: Closers): Promise<void> {
  const { values } = parseArgs({ options: { json: { type: "string" } } });
  const folder = mkdtempSync(join(tmpdir(), "foyer-bench-"));
  closers.add(() => rmSync(folder, { recursive: true, force: true }));
  const postgres = await startEmbeddedPostgres(folder);
  closers.add(() => postgres.stop());

  const env = {
    DATABASE_URL: postgres.url,
    FOYER_DATA_DIR: folder,
    PORT: "0",
    FOYER_REQUESTS_PER_MINUTE: "1000000000",
  };
  const foyer = await startServer(
    closers,
    join(__dirname, "../cli/main.js"),
    ["serve"],
    env,
    join(folder, "foyer.log"),
  );
  const handwritten = await startServer(
    closers,
    join(__dirname, "handwritten.js"),
    [],
    env,
    join(folder, "handwritten.log"),
  );

  const rates = await measureInTurns(await joinContenders(postgres.url, foyer, handwritten));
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
