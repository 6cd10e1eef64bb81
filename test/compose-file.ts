import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";

export const SECRETS = ["FOYER_SECRET", "POSTGRES_PASSWORD", "REDIS_PASSWORD"];

/** The services of docker-compose.yml, with variables filled in as Compose would. */
export function composeServices(variables) {
  const { services } = parse(readFileSync(join(__dirname, "../docker-compose.yml"), "utf8"), { merge: true });
  const filled = JSON.stringify(services).replace(/\$\{(\w+):([?-])([^}]*)\}/g, (_all, name, kind, rest) => {
    if (!variables[name] && kind === "?") throw new Error(`${name} is required`);
    return variables[name] ?? rest;
  });
  return JSON.parse(filled);
}
