// Foyer as its users get it: packed, and installed outside the checkout from the npm registry's packages alone.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { Client as PostgresClient } from "pg";
import { satisfies } from "semver";
import { ROOT } from "./command";

/** The oldest supported line and the current LTS, unless others are named. */
export const NODES = (process.env.TEST_NODE_VERSIONS ?? "20 24").split(" ");

/** Shared by the run's suites, and removed when it ends. */
export const INSTALLS = process.env.TEST_INSTALLS_FOLDER;
mkdirSync(INSTALLS, { recursive: true });

/** Without what `npm run` adds, which would lend the checkout's tools and settings to the installation. */
function environmentWith(node = process.execPath) {
  const paths = process.env.PATH.split(delimiter).filter((path) => !path.includes("node_modules"));
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local_prefix)|NODE_ENV|INIT_CWD)/.test(name),
  );
  return { ...Object.fromEntries(own), PATH: [dirname(node), ...paths].join(delimiter), DO_NOT_TRACK: "1" };
}

export async function run(cwd, node, program, ...args) {
  const options = { cwd, env: environmentWith(node), maxBuffer: 2 ** 26 };
  const { stdout } = await promisify(execFile)(program, args, options).catch((error) => {
    throw new Error(error.message + error.stdout);
  });
  return stdout;
}

/** The folder of a project that has what `source` gives. The first suite to ask installs it, and the others wait. */
export async function installOnce(name, node, source) {
  const project = join(INSTALLS, name);
  const turn = new PostgresClient(process.env.TEST_POSTGRES_URL);
  await turn.connect();
  try {
    await turn.query("select pg_advisory_lock(hashtext($1))", [project]);
    if (existsSync(join(project, "package-lock.json"))) return project;
    mkdirSync(project, { recursive: true });
    writeFileSync(join(project, "package.json"), '{ "private": true }');
    await run(project, node, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await source());
    return project;
  } finally {
    await turn.end();
  }
}

/** The program in `TEST_NODE_24` or the like, else the Node that runs this test if it fits, else npm's `node` package. */
export async function nodeOf(version) {
  const atHand =
    process.env[`TEST_NODE_${version}`] ?? (process.version.startsWith(`v${version}.`) && process.execPath);
  if (atHand) return atHand;
  const project = await installOnce(`node-${version}`, undefined, () => `node@${version}`);
  return realpathSync(join(project, "node_modules/.bin/node"));
}

async function packed() {
  const report = await run(ROOT, undefined, "npm", "pack", "--pack-destination", INSTALLS);
  return join(INSTALLS, report.trim().split("\n").at(-1));
}

/** A project with the packed package in it. `root` is the package's folder, as `Command` takes it. */
export async function installedPackage() {
  const project = await installOnce("pack", await nodeOf(NODES[0]), packed);
  return { project, root: join(project, "node_modules/foyer-graph") };
}

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

function expectInstalled(project, wanted = {}) {
  const unmet = Object.entries(wanted).filter(
    ([name, range]) =>
      !range.startsWith("file:") && !satisfies(manifestIn(join(project, "node_modules", name)).version, range),
  );
  expect(unmet).toEqual([]);
}

/**
 * Copies `examples/NAME` below the installed package, compiles it, and returns its folder. An install of its own would
 * take too long, so it gets its dependencies from that project and its compiler from the checkout, in versions that
 * its package.json must allow.
 */
export async function builtExample(name) {
  const { project } = await installedPackage();
  const folder = join(project, "examples", name);
  const filter = (path) => !["node_modules", "dist"].includes(basename(path));
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(ROOT, "examples", name), folder, { recursive: true, filter });
  const { dependencies, devDependencies } = manifestIn(folder);
  expectInstalled(project, dependencies);
  expectInstalled(ROOT, devDependencies);
  const tools = join(ROOT, "node_modules");
  await run(folder, undefined, "node", join(tools, "typescript/bin/tsc"), "--typeRoots", join(tools, "@types"));
  return folder;
}
