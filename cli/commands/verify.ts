import { parseArgs } from "node:util";
import { type Finding, type Module, StartupError } from "#kernel";
import { verifyData } from "../../server/commands/verify-data";
import { readConfig } from "../../server/settings/config";

function lineOf({ subgraph, rule, violations, examples }: Finding): string {
  if (violations === 0) return `ok    ${subgraph}: ${rule}\n`;
  const more = violations > examples.length ? `; and ${violations - examples.length} more` : "";
  return `FAIL  ${subgraph}: ${rule}: ${examples.join("; ")}${more}\n`;
}

export async function verify(args: string[], modules: readonly Module[]): Promise<void> {
  parseArgs({ args });
  const findings = await verifyData(readConfig(process.env, false, modules));
  process.stdout.write(findings.map(lineOf).join(""));
  const failed = findings.filter(({ violations }) => violations > 0);
  if (failed.length > 0) throw new StartupError(`${failed.length} of ${findings.length} checks failed`);
}
