import ipaddr from "ipaddr.js";
import { createTransport, type Transporter } from "nodemailer";
import { parseConnectionUrl } from "nodemailer/lib/shared";
import { SECOND } from "#kernel";
import type { MailSettings } from "../settings";

export type SmtpSettings = Pick<MailSettings, "smtpUrl" | "smtpRequireTls">;

const TIMEOUTS = { connectionTimeout: 10 * SECOND, greetingTimeout: 10 * SECOND, socketTimeout: 30 * SECOND };

/** The URL can carry options of its own. It overrides the time-outs, but not the setting that requires TLS. */
function optionsOf({ smtpUrl, smtpRequireTls }: SmtpSettings) {
  return { ...TIMEOUTS, ...parseConnectionUrl(smtpUrl ?? ""), ...(smtpRequireTls && { requireTLS: true }) };
}

export async function withMailServer(
  settings: SmtpSettings,
  use: (server: Transporter) => Promise<unknown>,
): Promise<void> {
  const server = createTransport(optionsOf(settings));
  try {
    await use(server);
  } finally {
    server.close();
  }
}

function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[|\]$/g, "").toLowerCase();
  return ipaddr.isValid(bare) ? ipaddr.process(bare).range() === "loopback" : bare === "localhost";
}

/** Unless it is required, STARTTLS is used only if it is offered, and anyone on the way can remove the offer. */
export function clearCredentialsWarning(settings: SmtpSettings): string | null {
  const { auth, host = "localhost", secure, requireTLS } = optionsOf(settings);
  if (!auth || secure || requireTLS || isLoopback(host)) return null;
  return `SMTP_URL's password would travel in clear if ${host} did not offer STARTTLS; use smtps:// or set FOYER_SMTP_REQUIRE_TLS=on`;
}

/** A server's reply can quote the login, as it was typed or as it was sent. */
export function withoutPassword(settings: SmtpSettings, text: string): string {
  const { user = "", pass = "" } = (optionsOf(settings).auth ?? {}) as { user?: string; pass?: string };
  if (!pass) return text;
  const encoded = [`\0${user}\0${pass}`, pass].map((form) => Buffer.from(form).toString("base64"));
  return [...encoded, pass].reduce((rest, form) => rest.replaceAll(form, "[password]"), text);
}
