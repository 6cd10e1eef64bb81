import { join } from "node:path";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { Context, systemClock } from "#kernel";
import { consoleLink } from "../../server/http/console";
import { createLogger } from "../../server/observability/logger";
import { unknownSettings } from "../../server/settings/unknown-settings";
import type { Foyer, Part } from "../../server/start/start-foyer";
import { mailSettings } from "../../subgraphs/integrations/settings";
import { DEMO_FLAGS, readConfigWith } from "./demo-flags";

async function nextStep({ url, demo, services }: Foyer): Promise<string> {
  if (demo) return `Try: curl ${url}/v1/events`;
  const { tenantsInBrief } = await import("../../subgraphs/identity/index.js");
  return (await tenantsInBrief(Context.background(services))).length === 0
    ? "Run `foyer init` to create a tenant and its owner."
    : "Run `foyer doctor` to check this installation.";
}

async function banner(foyer: Foyer): Promise<string> {
  const { url, demo } = foyer;
  const { settings } = foyer.services;
  const lines = [
    "Foyer is ready.",
    "",
    `  Console              ${consoleLink(url, demo?.ownerToken)}`,
    `  GraphQL and its IDE  ${url}/graphql`,
    `  REST docs            ${url}/api/v1/docs`,
    ...(demo ? [`  Demo tokens          ${join(settings.dataDir, "demo.json")}`] : []),
    ...(mailSettings.of(foyer.services).smtpUrl ? [] : [`  E-mail is written to ${join(settings.dataDir, "mail")}`]),
    "",
    await nextStep(foyer),
  ];
  return `\n${lines.join("\n")}\n\n`;
}

async function announcement(foyer: Foyer, part: Part): Promise<string> {
  if (part.is === "all") return banner(foyer);
  return `Foyer's ${part.is === "subgraph" ? `${part.name} subgraph` : part.is} is ready at ${foyer.url}/${part.is === "worker" ? "readyz" : "graphql"}\n`;
}

/** The command that runs one part of Foyer until a signal stops it. */
export function serve(is: Part["is"]): (args: string[]) => Promise<void> {
  return async (args) => {
    const { values, positionals } = parseArgs({ args, options: DEMO_FLAGS, allowPositionals: is === "subgraph" });
    const part: Part = is === "subgraph" ? { is, name: positionals.join(" ") } : { is };
    const config = readConfigWith(values);
    const log = createLogger(config.logLevel);
    for (const warning of unknownSettings(process.env)) log.warn(warning);
    // Listening from the first moment, so that a signal during start-up still stops the embedded database.
    const stopWanted = new Promise((resolve) => {
      for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
    });
    // Loaded only now, so that a bad setting is reported without the wait.
    const { startFoyer } = await import("../../server/start/start-foyer.js");
    const foyer = await startFoyer(config, { clock: systemClock, log }, part);
    try {
      // On a machine with memory to spare, V8 would let garbage grow to several times what is in use.
      setFlagsFromString("--heap-growing-percent=60");
      if (is === "all" || is === "worker") await foyer.jobs.startSchedules();
      process.stdout.write(await announcement(foyer, part));
      await Promise.race([stopWanted, foyer.secretWatch.lost.then((reason) => Promise.reject(reason))]);
    } finally {
      await foyer.stop();
    }
  };
}
