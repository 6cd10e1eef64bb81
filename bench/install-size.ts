import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { type BuildName, type Outcome, outcomeOf, rounded } from "./figures";
import type { Bench, Build } from "./harness";

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 26 })).stdout.trim();
}

/** Install scripts are off, because one dependency's reports the install to a third party. */
async function installMb(bench: Bench, { name, root }: Build): Promise<number> {
  const project = join(bench.folder, `install-${name}`);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "private": true }');
  const npm = (...args: string[]): Promise<string> =>
    run(project, "npm", ...args, "--prefix", project, "--ignore-scripts", "--no-update-notifier", "--loglevel=error");
  const tarball = (await npm("pack", root)).split("\n").at(-1);
  await npm("install", `./${tarball}`, "--omit=dev", "--no-audit", "--no-fund", "--prefer-offline");
  return Number.parseInt(await run(project, "du", "-sm", "node_modules"), 10);
}

export async function measureInstallSize(bench: Bench): Promise<Outcome> {
  const builds: { name: BuildName; installMb: number }[] = await Promise.all(
    bench.options.builds.map(async (build) => ({ name: build.name, installMb: await installMb(bench, build) })),
  );
  return outcomeOf(
    builds,
    ({ installMb }) => ({ installMb }),
    () => ({ installMb: rounded(Number(builds[0]?.installMb) / Number(builds[1]?.installMb)) }),
  );
}
