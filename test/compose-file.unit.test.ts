import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readConfig } from "../server/settings/config";
import { composeServices, SECRETS } from "./compose-file";
import { SUBGRAPHS } from "./support/modules";

const variables = Object.fromEntries(SECRETS.map((name) => [name, "s".repeat(32)]));
const services = composeServices(variables);
const named = (keep) => Object.keys(services).filter((name) => keep(services[name]));

test("every subgraph has a service, under the name that the gateway calls", () => {
  expect(named(({ command }) => command[0] === "subgraph")).toHaveLength(SUBGRAPHS.length);
  expect(SUBGRAPHS.map(({ name }) => services[name]?.command)).toEqual(SUBGRAPHS.map(({ name }) => ["subgraph", name]));
});

test.each(SECRETS)("%s has no default", (name) => {
  expect(() => composeServices({ ...variables, [name]: undefined })).toThrow(`${name} is required`);
});

test("only the gateway is published, and everything that stays up has a health check", () => {
  expect(named(({ ports }) => ports)).toEqual(["gateway"]);
  expect(named(({ healthcheck }) => !healthcheck.test)).toEqual(["migrate"]);
});

test("with every pool full, PostgreSQL has room for five more replicas and an administrator", () => {
  const perProcess = 2 * readConfig(services.gateway.environment, false).poolSize;
  const limit = Number(services.postgres.command.join().match(/max_connections=(\d+)/)[1]);
  expect((named(({ build }) => build).length + 5) * perProcess).toBeLessThan(limit - 10);
});

test("the image does not run as root, and is built without local secrets", () => {
  const read = (name) => readFileSync(join(__dirname, "..", name), "utf8");
  expect(
    read("Dockerfile")
      .split(/^FROM /m)
      .at(-1),
  ).toMatch(/^USER [1-9]/m);
  expect(read(".dockerignore").split("\n")).toEqual(expect.arrayContaining([".env", ".foyer"]));
});
