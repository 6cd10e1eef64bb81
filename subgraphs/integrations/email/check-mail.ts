import type { MailSettings } from "../settings";
import { codesOf } from "./mail-faults";
import { installationAddress } from "./senders";
import { clearCredentialsWarning, withMailServer } from "./smtp";

export interface MailFinding {
  readonly level: "ok" | "warning" | "error";
  /** One line, with no secret. */
  readonly message: string;
}

const ADVICE: Readonly<Record<string, string>> = {
  EAUTH: "it refused the user or the password in SMTP_URL",
  ETLS: "it would not start TLS",
};

/** Connects and logs in, but sends nothing. It stops short of that if the password could be overheard. */
export async function checkMail(settings: MailSettings): Promise<MailFinding[]> {
  if (!settings.smtpUrl)
    return [{ level: "warning", message: "SMTP_URL is not set, so e-mail is written to files and reaches nobody" }];
  const findings: MailFinding[] = [];
  if (installationAddress(settings).address.endsWith("@localhost"))
    findings.push({ level: "warning", message: "FOYER_MAIL_FROM is at localhost, which most mail servers refuse" });
  const inClear = clearCredentialsWarning(settings);
  if (inClear) findings.push({ level: "warning", message: inClear });
  try {
    await withMailServer({ ...settings, smtpRequireTls: settings.smtpRequireTls || inClear !== null }, (server) =>
      server.verify(),
    );
    findings.push({ level: "ok", message: "The mail server accepts Foyer's connection" });
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    // What a server says to a login can quote it, so only the other faults keep their own words.
    const cause = ADVICE[code] ?? message.split("\n")[0];
    findings.push({ level: "error", message: `The mail server cannot be used (${codesOf(error)}): ${cause}` });
  }
  return findings;
}
