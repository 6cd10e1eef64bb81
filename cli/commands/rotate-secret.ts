import { parseArgs } from "node:util";
import type { Module } from "#kernel";
import { secretFiles } from "../../server/secrets/known-secrets";
import { rotateSecret } from "../../server/secrets/rotate";
import { readConfig } from "../../server/settings/config";

const OPTIONS = { revoke: { type: "boolean", default: false }, force: { type: "boolean", default: false } } as const;

export async function rotate(args: string[], modules: readonly Module[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const config = readConfig(process.env, false, modules);
  const { switched, resealed, retiredFile } = await rotateSecret(config, values);
  const lines = [
    `The new secret ${switched ? "is" : "was already"} in force, and ${resealed} stored values were encrypted again.`,
    values.revoke
      ? "Tokens and links that earlier secrets signed no longer work, also those in e-mails that are queued or retried. resendOrderEmail sends a buyer a new link."
      : "Tokens and links that the old secret signed still work.",
    config.secret
      ? "Now set FOYER_SECRET to the value of FOYER_NEW_SECRET for every process, and unset FOYER_NEW_SECRET."
      : `It is in ${secretFiles(config).current}.${retiredFile ? ` The old one is in ${retiredFile}.` : ""}`,
    "Take a new backup: earlier ones hold the old secret.",
  ];
  process.stdout.write(`${lines.join("\n")}\n`);
}
