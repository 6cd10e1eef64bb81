import { parseArgs } from "node:util";
import type { Module } from "#kernel";
import { prepareDatabase } from "../../server/commands/prepare-database";
import { readConfig } from "../../server/settings/config";
import { DEMO_FLAGS } from "./demo-flags";

export async function migrate(args: string[], modules: readonly Module[]): Promise<void> {
  const { values } = parseArgs({ args, options: DEMO_FLAGS });
  const demo = await prepareDatabase({ ...readConfig(process.env, values.demo, modules), forceDemo: values.force });
  process.stdout.write(
    `The database is up to date.${demo ? " The demo's tokens are in demo.json in the data folder." : ""}\n`,
  );
}
