import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { StartupError } from "#kernel";

export function fileArgument(command: string, args: string[]): string {
  const [file, ...more] = parseArgs({ args, allowPositionals: true }).positionals;
  if (!file || more.length > 0) throw new StartupError(`name one file: foyer ${command} FILE`);
  return resolve(file);
}
