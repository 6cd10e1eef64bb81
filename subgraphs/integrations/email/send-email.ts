import { randomUUID } from "node:crypto";
import { HOUR, type Job, type Letter, MINUTE, SECOND, sql, type Transaction } from "#kernel";
import { Emails, loadEmail } from "./email.entity";
import { transmit } from "./transmit";

export const deliverEmail: Job<{ emailId: string }> = {
  name: "deliver-email",
  retryDelays: [10 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR],
  concurrency: 8,
  bundles: true,
  async run(ctx, { emailId }) {
    const email = await loadEmail(ctx, emailId);
    if (!email?.sealedText) return;
    try {
      await transmit(ctx.settings, email, ctx.vault.open(email.sealedText));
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

export async function sendEmail(tx: Transaction, { tenantId, to, subject, text, urgent }: Letter): Promise<void> {
  const email = await tx.insert(Emails, {
    id: randomUUID(),
    tenantId: tenantId ?? null,
    recipient: to,
    subject,
    sealedText: tx.vault.seal(text),
    sentAt: null,
    lastError: null,
    createdAt: tx.clock.now(),
  });
  tx.enqueue(urgent ? deliverUrgentEmail : deliverEmail, { emailId: email.id });
}
