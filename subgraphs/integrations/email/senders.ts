import addressParser from "nodemailer/lib/addressparser";
import type { Context, Language, PersonalSeller } from "#kernel";
import type { TenantFacts } from "../../identity/port";
import { type MailSettings, mailSettings } from "../settings";

/** Whose e-mail it is. Its address is always the installation's, the only one that the mail server vouches for. */
export interface Sender {
  readonly name: string;
  readonly logoUrl: string | null;
  readonly color: string;
  readonly replyTo: string | null;
}

export function installationAddress({ mailFrom }: MailSettings): { name: string; address: string } {
  const [from] = addressParser(mailFrom, { flatten: true });
  return { name: from?.name ?? "", address: from?.address ?? mailFrom };
}

/** Anyone can take any name and host an event, so this always goes with the name: nobody can pass for a tenant. */
const HOST_LABELS: Readonly<Record<Language, string>> = {
  en: "community host",
  id: "tuan rumah komunitas",
  pt: "anfitrião da comunidade",
};

function hostName({ name }: PersonalSeller, language: Language): string {
  return name === null ? HOST_LABELS[language] : `${name} (${HOST_LABELS[language]})`;
}

/** A host's e-mail carries nothing of the tenant that sells for them, and their own address stays private. */
export function senderOf(
  ctx: Context,
  tenant: TenantFacts | null,
  host?: PersonalSeller | null,
  language: Language = "en",
): Sender {
  const unbranded = { logoUrl: null, color: "#374151", replyTo: null };
  if (host) return { ...unbranded, name: hostName(host, language) };
  if (!tenant) return { ...unbranded, name: installationAddress(mailSettings.of(ctx)).name || "Foyer" };
  return { name: tenant.name, logoUrl: tenant.logoUrl, color: tenant.primaryColor, replyTo: tenant.email };
}
