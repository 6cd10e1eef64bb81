import { parseArgs } from "node:util";
import { type Module, StartupError } from "#kernel";
import { examine } from "../../server/doctor/examine";
import type { Finding } from "../../server/doctor/finding";

const OPTIONS = { json: { type: "boolean", default: false }, strict: { type: "boolean", default: false } } as const;
const MARKS = { ok: "ok  ", warning: "WARN", error: "FAIL" } as const;

const lineOf = ({ level, check, message }: Finding): string => `${MARKS[level]}  ${check}: ${message}`;
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export async function doctor(args: string[], modules: readonly Module[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const findings = await examine(process.env, modules);
  const count = (wanted: Finding["level"]): number => findings.filter(({ level }) => level === wanted).length;
  const [errors, warnings] = [count("error"), count("warning")];
  const passed = errors === 0 && !(values.strict && warnings > 0);
  const report = values.json ? JSON.stringify({ passed, errors, warnings, findings }) : findings.map(lineOf).join("\n");
  process.stdout.write(`${report}\n`);
  if (!passed) throw new StartupError(`found ${counted(errors, "error")} and ${counted(warnings, "warning")}`);
}
