import { join } from "node:path";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { systemClock } from "#kernel";
import { consoleLink } from "../console";
import { createLogger } from "../logger";
import type { Foyer, Part } from "../start-foyer";
import { unknownSettings } from "../unknown-settings";
import { DEMO_FLAGS, readConfigWith } from "./demo-flags";

function banner({ url, demo, services: { settings } }: Foyer): string {
  const lines = [
    "Foyer is ready.",
    "",
    `  Console              ${consoleLink(url, demo?.ownerToken)}`,
    `  GraphQL and its IDE  ${url}/graphql`,
    `  REST docs            ${url}/api/v1/docs`,
    ...(demo ? [`  Demo tokens          ${join(settings.dataDir, "demo.json")}`] : []),
    ...(settings.smtpUrl ? [] : [`  E-mail is written to ${join(settings.dataDir, "mail")}`]),
    "",
    demo ? `Try: curl ${url}/v1/events` : "Run `foyer init` to create a tenant and its owner.",
  ];
  return `\n${lines.join("\n")}\n\n`;
}

function announcement(foyer: Foyer, part: Part): string {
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
    const { startFoyer } = await import("../start-foyer.js");
    const foyer = await startFoyer(config, { clock: systemClock, log }, part);
    try {
      // On a machine with memory to spare, V8 would let garbage grow to several times what is in use.
      setFlagsFromString("--heap-growing-percent=60");
      if (is === "all" || is === "worker") await foyer.jobs.startSchedules();
      process.stdout.write(announcement(foyer, part));
      await Promise.race([stopWanted, foyer.secretWatch.lost.then((reason) => Promise.reject(reason))]);
    } finally {
      await foyer.stop();
    }
  };
}
