import ipaddr from "ipaddr.js";
import { createTransport, type Transporter } from "nodemailer";
import { parseConnectionUrl } from "nodemailer/lib/shared";
import { SECOND, type Settings } from "#kernel";

export type SmtpSettings = Pick<Settings, "smtpUrl" | "smtpRequireTls">;

const TIMEOUTS = { connectionTimeout: 10 * SECOND, greetingTimeout: 10 * SECOND, socketTimeout: 30 * SECOND };

interface SmtpError {
  readonly code?: string;
  readonly responseCode?: number;
}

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

/** Tenants read this, so it names the kind of fault and not the operator's mail server. */
export function faultOf(error: unknown): string {
  const { code = "EUNKNOWN", responseCode = "" } = error as SmtpError;
  return `${code} ${responseCode}`.trim();
}

/** A refusal of this address or this message. One of the login (530 asks for it) is the operator's to mend in time. */
export function isPermanentRefusal(error: unknown): boolean {
  const { code, responseCode = 0 } = error as SmtpError;
  return (code === "EENVELOPE" || code === "EMESSAGE") && responseCode >= 500 && responseCode !== 530;
}
