import { suggestionList } from "graphql/jsutils/suggestionList";
import type { Module } from "#kernel";
import { assembleModules } from "../modules/assemble";
import { settingNames } from "./config";

const PREFIX = /^FOYER_/i;
/** Others' variables: the compose file's, the docs' examples', and those that Kubernetes makes for a service named foyer. */
const NOT_SETTINGS = /^FOYER_(BIND|URL|(\w+_)?SERVICE_(HOST|PORT\w*))$|_PORT_\d+_(TCP|UDP)/;

/** One line for each variable that looks like a setting and is none. It never gives the value, which may be a secret. */
export function unknownSettings(variables: NodeJS.ProcessEnv, ownModules: readonly Module[] = []): string[] {
  const known = settingNames(assembleModules(ownModules));
  // Without the prefix, which would make all names look alike. That also leads from FOYER_PORT to PORT.
  const byStem = new Map(known.map((name) => [name.replace(PREFIX, ""), name]));
  return Object.entries(variables)
    .filter(([name]) => PREFIX.test(name) && !known.includes(name) && !NOT_SETTINGS.test(name))
    .filter(([, value]) => value?.trim() && !value.startsWith("tcp://"))
    .map(([name]) => {
      const [stem = ""] = suggestionList(name.replace(PREFIX, "").toUpperCase(), [...byStem.keys()]);
      const advice = byStem.has(stem) ? `did you mean ${byStem.get(stem)}?` : "docs/configuration.md lists them all";
      return `${name} is not a setting and is ignored; ${advice}`;
    });
}
