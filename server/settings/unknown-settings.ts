import { suggestionList } from "graphql/jsutils/suggestionList";
import { ENVIRONMENT } from "./config";

const PREFIX = /^FOYER_/i;
/** Others' variables: the compose file's, the docs' examples', and those that Kubernetes makes for a service named foyer. */
const NOT_SETTINGS = /^FOYER_(BIND|URL|(\w+_)?SERVICE_(HOST|PORT\w*))$|_PORT_\d+_(TCP|UDP)/;

/** Without the prefix, which would make all names look alike. That also leads from FOYER_PORT to PORT. */
const BY_STEM = new Map(Object.keys(ENVIRONMENT.shape).map((name) => [name.replace(PREFIX, ""), name]));

/** One line for each variable that looks like a setting and is none. It never gives the value, which may be a secret. */
export function unknownSettings(variables: NodeJS.ProcessEnv): string[] {
  return Object.entries(variables)
    .filter(([name]) => PREFIX.test(name) && !(name in ENVIRONMENT.shape) && !NOT_SETTINGS.test(name))
    .filter(([, value]) => value?.trim() && !value.startsWith("tcp://"))
    .map(([name]) => {
      const [stem = ""] = suggestionList(name.replace(PREFIX, "").toUpperCase(), [...BY_STEM.keys()]);
      const advice = BY_STEM.has(stem) ? `did you mean ${BY_STEM.get(stem)}?` : "docs/configuration.md lists them all";
      return `${name} is not a setting and is ignored; ${advice}`;
    });
}
