import { join } from "node:path";
import { Context } from "#kernel";
import { tenantsInBrief } from "../../subgraphs/identity";
import { mailSettings } from "../../subgraphs/integrations/settings";
import type { Foyer } from "../create-foyer";
import { consoleLink } from "../http/console";
import type { Part } from "./part";

async function nextStep({ url, demo, services }: Foyer): Promise<string> {
  if (demo) return `Try: curl ${url}/v1/events`;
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

/** What a process prints once it is ready. */
export async function announcement(foyer: Foyer, part: Part): Promise<string> {
  if (part.is === "all") return banner(foyer);
  return `Foyer's ${part.is === "subgraph" ? `${part.name} subgraph` : part.is} is ready at ${foyer.url}/${part.is === "worker" ? "readyz" : "graphql"}\n`;
}
