// Makes format 1 data with the release that stored it, and writes it to the folder above.
// Usage: node test/upgrade/format-1/make/main.js [--built FOLDER]
const { execFileSync } = require("node:child_process");
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join, resolve } = require("node:path");
const { parseArgs } = require("node:util");
const { gzipSync } = require("node:zlib");
const { openBusinesses } = require("./businesses");
const { trade } = require("./history");
const { leaveWorkOpen } = require("./open-work");
const { recordReads } = require("./reads");
const { Release } = require("./release");

const COMMIT = "0533844";
const OUTPUT = join(__dirname, "..");

function buildRelease(folder) {
  mkdirSync(folder);
  const archive = join(folder, "source.tar");
  execFileSync("git", ["archive", "--output", archive, COMMIT], { cwd: join(__dirname, "../../../..") });
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, stdio: "inherit" });
  run("tar", "-xf", archive);
  run("npm", "ci");
  run("npm", "run", "build");
  return folder;
}

async function make(release) {
  const handles = await openBusinesses(release);
  await trade(release, handles);
  await leaveWorkOpen(release, handles);
  await release.backUp(join(OUTPUT, "backup.tar.gz"));

  const { reads, problems } = await recordReads(release, handles);
  const repeats = await release.repeatKeyedRequests();
  writeFileSync(join(OUTPUT, "replies.json.gz"), gzipSync(JSON.stringify({ reads, repeats }), { level: 9 }));
  writeFileSync(join(OUTPUT, "handles.json"), `${JSON.stringify({ ...handles, ...release.outside() }, null, 2)}\n`);
  if (problems.length > 0) throw new Error(`The output must not be committed:\n${problems.join("\n")}`);
  console.log(`Recorded ${reads.length} reads and ${repeats.length} repeats. Run npm run format before committing.`);
}

async function main() {
  const { values } = parseArgs({ options: { built: { type: "string" } } });
  const scratch = mkdtempSync(join(tmpdir(), "foyer-format-1-"));
  let release;
  try {
    release = new Release(values.built ? resolve(values.built) : buildRelease(join(scratch, "release")));
    await release.start(join(scratch, "data"));
    await make(release);
  } finally {
    await release?.stop();
    rmSync(scratch, { recursive: true, force: true });
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
