// Installs and builds, each only if it is needed. It uses nothing but Node, because it runs on a fresh clone.
import { execSync } from "node:child_process";
import { lstatSync } from "node:fs";
import { relative } from "node:path";
import { changedAt, isConsoleBuilt, orphanedOutputs, readJson, staleSources } from "./build-state.mjs";

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19) || major === 21 || (major === 22 && minor < 12)) {
  console.error(`foyer: Node 20.19, 22.12 or later is needed; this is ${process.version}`);
  process.exit(1);
}

function isInstalled() {
  if (!changedAt("node_modules/.package-lock.json")) return false;
  const installed = readJson("node_modules/.package-lock.json").packages;
  return Object.entries(readJson("package-lock.json").packages).every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}

function install() {
  // npm ci would empty the folder that the link leads to, under whoever else uses it.
  if (lstatSync("node_modules", { throwIfNoEntry: false })?.isSymbolicLink())
    console.error("node_modules is a link and differs from package-lock.json; it is left as it is.");
  // Under npm pack, the flags of that command would otherwise apply to this one.
  else run("Installing dependencies...", "npm ci --include=dev --ignore-scripts --no-dry-run --no-global");
}

function run(message, command) {
  console.error(message);
  try {
    execSync(command, { stdio: ["ignore", 2, 2] });
  } catch {
    process.exit(1);
  }
}

// As npm's prepare script, it follows an install and must not start another, unless a fresh clone is being packed.
const isPreparing = process.argv.includes("--prepare");
const hasCompiler = changedAt("node_modules/typescript/package.json") > 0;
const isProductionInstall =
  process.env.NODE_ENV === "production" && ["ci", "install"].includes(process.env.npm_command);
if (isPreparing && isProductionInstall && !hasCompiler) process.exit(0);

if (isPreparing ? !hasCompiler : !isInstalled()) install();
if (process.argv.includes("--no-build")) process.exit(0);
if (staleSources().length + orphanedOutputs().length > 0 || !isConsoleBuilt())
  run("Building...", "npm run --silent build");

// Installed from git or a folder, it is prepared by an install that began somewhere else.
const isOwnInstall =
  ["ci", "install"].includes(process.env.npm_command) && !relative(".", process.env.INIT_CWD ?? ".").startsWith("..");
if (isPreparing && !isOwnInstall) run("Writing type declarations...", "npm run --silent build:types");
