import type { SendMailOptions } from "nodemailer";
import { type Context, writeCalendar } from "#kernel";
import { mailSettings } from "../settings";
import type { Content } from "./compose";
import type { Email } from "./email.entity";
import { asHtml, asText } from "./layout";
import { installationAddress } from "./senders";

/** An e-mail that is waiting to go. Later ones have a higher `ordinal`. */
export type UnsentEmail = Email & { readonly sealedText: string; readonly ordinal: number };

function calendarFile(email: UnsentEmail, { calendar, sender }: Content, from: string): SendMailOptions["attachments"] {
  if (!calendar?.length) return [];
  const method = calendar.every(({ content }) => content.status === "cancelled") ? "CANCEL" : "PUBLISH";
  const content = writeCalendar(
    // A calendar takes updates only from the first organizer, so this is not the reply address, which can change.
    { product: "E-mail", method, organizer: { name: sender.name, email: from } },
    calendar.map((event) => ({ ...event, sequence: email.ordinal, changedAt: email.createdAt })),
  );
  return [{ filename: "booking.ics", contentType: `text/calendar; charset=utf-8; method=${method}`, content }];
}

/** A repeat keeps its Message-ID. */
export function messageOf({ settings, vault }: Context, email: UnsentEmail): SendMailOptions {
  const from = installationAddress(mailSettings.of({ settings }));
  const opened = vault.open(email.sealedText);
  const envelope = {
    from,
    to: { name: "", address: email.recipient },
    subject: email.subject,
    date: email.createdAt,
    messageId: `<${email.id}@${new URL(settings.publicUrl).hostname}>`,
    headers: { "Auto-Submitted": "auto-generated" },
  };
  // The first release queued finished text, with no kind.
  if (email.kind === null) return { ...envelope, text: opened };
  const content: Content = JSON.parse(opened);
  const { name, replyTo } = content.sender;
  return {
    ...envelope,
    from: { ...from, name },
    replyTo: replyTo ? { name, address: replyTo } : undefined,
    text: asText(content),
    html: asHtml(content),
    attachments: calendarFile(email, content, from.address),
  };
}
