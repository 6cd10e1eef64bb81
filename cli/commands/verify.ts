import { parseArgs } from "node:util";
import { checkInvariants, type Finding, StartupError, systemClock } from "#kernel";
import { readConfig } from "../../server/settings/config";
import { withClosers } from "../../server/start/closers";
import { openExistingDatabase } from "../../server/start/existing-installation";

function lineOf({ subgraph, rule, violations, examples }: Finding): string {
  if (violations === 0) return `ok    ${subgraph}: ${rule}\n`;
  const more = violations > examples.length ? `; and ${violations - examples.length} more` : "";
  return `FAIL  ${subgraph}: ${rule}: ${examples.join("; ")}${more}\n`;
}

/** It needs neither the secret nor Redis. */
export async function verify(args: string[]): Promise<void> {
  parseArgs({ args });
  const config = readConfig(process.env, false);
  await withClosers(async (closers) => {
    const database = await openExistingDatabase(config, closers);
    const findings = await checkInvariants(database, systemClock, config.modules.installed);
    process.stdout.write(findings.map(lineOf).join(""));
    const failed = findings.filter(({ violations }) => violations > 0);
    if (failed.length > 0) throw new StartupError(`${failed.length} of ${findings.length} checks failed`);
  });
}
