import { randomUUID } from "node:crypto";
import {
  chooseLocale,
  type EmailKind,
  eventContentOf,
  HOUR,
  type Job,
  MINUTE,
  type OutgoingEmail,
  SECOND,
  sql,
  type Transaction,
} from "#kernel";
import { type Content, compose } from "./compose";
import { Emails } from "./email.entity";
import { messageOf, type UnsentEmail } from "./message";
import { senderOf } from "./senders";
import { transmit } from "./transmit";

export const deliverEmail: Job<{ emailId: string }> = {
  name: "deliver-email",
  retryDelays: [10 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR],
  concurrency: 8,
  bundles: true,
  async run(ctx, { emailId }) {
    const email = await ctx.row<UnsentEmail>(sql`
      select ${Emails.columns}, ordinal from integrations.emails where id = ${emailId} and sealed_text is not null`);
    if (!email) return;
    try {
      await transmit(ctx.settings, email, messageOf(ctx, email));
    } catch (error) {
      // Tenants read this, so it names the kind of fault and not the operator's mail server.
      const { code = "EUNKNOWN", responseCode = "" } = error as { code?: string; responseCode?: number };
      await ctx.rows(
        sql`update integrations.emails set last_error = ${`${code} ${responseCode}`.trim()} where id = ${emailId}`,
      );
      throw error;
    }
    await ctx.rows(sql`
      update integrations.emails set sent_at = ${ctx.clock.now()}, sealed_text = null, last_error = null where id = ${emailId}`);
  },
};

/** Has workers of its own, as a place at the head of the queue is no use while every worker waits for the server. */
export const deliverUrgentEmail: Job<{ emailId: string }> = {
  ...deliverEmail,
  name: "deliver-urgent-email",
  bundles: false,
};

export async function sendEmail(tx: Transaction, kind: EmailKind, outgoing: OutgoingEmail): Promise<void> {
  const { tenantId = null, host, to, values } = outgoing;
  const tenant = await tx.ports.tenants.find(tx, tenantId ?? "");
  const locale = chooseLocale(outgoing.locale, tenant?.locale);
  const content: Content = {
    ...compose({ kind, values, locale, sender: senderOf(tx.settings, tenant, host) }),
    calendar: outgoing.calendar?.map((booking) => ({ bookingId: booking.id, content: eventContentOf(booking) })),
  };
  const email = await tx.insert(Emails, {
    id: randomUUID(),
    tenantId,
    kind: kind.name,
    recipient: to,
    subject: content.subject,
    sealedText: tx.vault.seal(JSON.stringify(content)),
    sentAt: null,
    lastError: null,
    createdAt: tx.clock.now(),
  });
  tx.enqueue(kind.urgent ? deliverUrgentEmail : deliverEmail, { emailId: email.id });
}
