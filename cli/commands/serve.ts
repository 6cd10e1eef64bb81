import { join } from "node:path";
import { parseArgs } from "node:util";
import { systemClock } from "#kernel";
import { readConfig } from "../config";
import { createLogger } from "../logger";
import { type Foyer, startFoyer } from "../start-foyer";

function banner({ url, demo, services: { settings } }: Foyer): string {
  const lines = [
    "Foyer is ready.",
    "",
    `  GraphQL and its IDE  ${url}/graphql`,
    `  REST docs            ${url}/api/v1/docs`,
    ...(demo ? [`  Demo tokens          ${join(settings.dataDir, "demo.json")}`] : []),
    ...(settings.smtpUrl ? [] : [`  E-mail is written to ${join(settings.dataDir, "mail")}`]),
    "",
    demo ? `Try: curl ${url}/v1/events` : "Run `foyer init` to create a tenant and its owner.",
  ];
  return `\n${lines.join("\n")}\n\n`;
}

export async function serve(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { demo: { type: "boolean", default: false } } });
  const config = readConfig(process.env, values.demo);
  // Listening from the first moment, so that a signal during start-up still stops the embedded database.
  const stopWanted = new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
  });
  const foyer = await startFoyer(config, { clock: systemClock, log: createLogger(config.logLevel) });
  try {
    await foyer.jobs.startSchedules();
    process.stdout.write(banner(foyer));
    await stopWanted;
  } finally {
    await foyer.stop();
  }
}
