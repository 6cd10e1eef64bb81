import { z } from "zod";
import { StartupError } from "../values/errors";
import type { Settings } from "./settings";

type Parsers = Readonly<Record<string, z.ZodType>>;
type Parsed<Variables extends Parsers> = z.output<z.ZodObject<Variables>>;
type Environment = Readonly<Record<string, string | undefined>>;
type KernelSettings = Omit<Settings, "publicUrl" | "groups">;

/** Settings that a module declares, lists under `settings`, and reads with `of(ctx)`. */
export interface SettingsGroup<Values> {
  /** The parser of each environment variable, by its name. */
  readonly variables: Parsers;
  read(environment: Environment, kernel: KernelSettings): Values;
  of(holder: { readonly settings: Pick<Settings, "groups"> }): Values;
}

/** An empty variable counts as unset. The error names the variable and never its value, which may be a secret. */
export function parseVariables<Variables extends Parsers>(
  variables: Variables,
  environment: Environment,
): Parsed<Variables> {
  const given = Object.entries(environment).flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : []));
  const { data, error } = z.object(variables).safeParse(Object.fromEntries(given));
  if (error) throw new StartupError(`${String(error.issues[0]?.path[0])} ${error.issues[0]?.message}`);
  return data as Parsed<Variables>;
}

/** `derive` turns the parsed variables into what the module reads, once at start. It may throw a StartupError. */
export function defineSettings<Variables extends Parsers, Values = Parsed<Variables>>(
  variables: Variables,
  derive: (parsed: Parsed<Variables>, kernel: KernelSettings) => Values = (parsed) => parsed as Values,
): SettingsGroup<Values> {
  const group: SettingsGroup<Values> = {
    variables,
    read: (environment, kernel) => derive(parseVariables(variables, environment), kernel),
    of({ settings: { groups } }) {
      if (!groups.has(group)) throw new Error(`${Object.keys(variables).join(", ")} is in no module's settings`);
      return groups.get(group) as Values;
    },
  };
  return group;
}
