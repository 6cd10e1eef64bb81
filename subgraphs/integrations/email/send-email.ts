import { randomUUID } from "node:crypto";
import { type Context, chooseLocale, type EmailKind, ERASED, eventContentOf, type Transaction } from "#kernel";
import type { OutgoingEmail } from "../port";
import { type Content, compose, type Draft, type OwnWording } from "./compose";
import { deliverEmail, deliverUrgentEmail } from "./deliver-email";
import { Emails } from "./email.entity";
import { allowanceFor } from "./free-email-cap";
import { readChoices } from "./kinds/tenant-choices";
import { senderOf } from "./senders";

/** Wording that passed its check can still fail on real values, and that must not undo a sale. */
function composeOrFallBack(ctx: Context, draft: Draft, own: OwnWording | undefined): Content {
  try {
    if (own) return compose(draft, own);
  } catch (error) {
    const facts = { kind: draft.kind.name, reason: (error as Error).message };
    ctx.services.log.warn(facts, "a tenant's wording failed, so the standard one was used");
  }
  return compose(draft);
}

export async function sendEmail(tx: Transaction, kind: EmailKind, outgoing: OutgoingEmail): Promise<void> {
  const { tenantId = null, host, to, values } = outgoing;
  if (tenantId === tx.request.quietFor) return;
  // An erased order can still be refunded.
  if (to === ERASED.email) return;
  const [tenant, choices] = await Promise.all([
    tx.ports.tenants.find(tx, tenantId ?? ""),
    // The tenant that sells a hosted event has no say in its e-mails.
    tenantId === null || host ? null : readChoices(tx, tenantId, kind),
  ]);
  if (choices?.active === false && !outgoing.requested) return;
  const locale = chooseLocale(outgoing.locale, tenant?.locale);
  const draft = { kind, values, locale, sender: senderOf(tx, tenant, host, locale.language) };
  const content: Content = {
    ...composeOrFallBack(tx, draft, choices?.wordings[locale.language]),
    calendar: outgoing.calendar?.map((booking) => ({ bookingId: booking.id, content: eventContentOf(booking) })),
  };
  const email = await tx.insert(Emails, {
    id: randomUUID(),
    tenantId,
    kind: kind.name,
    recipient: to,
    subject: content.subject,
    sealedText: tx.vault.seal(JSON.stringify(content)),
    allowance: await allowanceFor(tx, tenant, outgoing),
    status: "queued",
    tries: 0,
    sentAt: null,
    lastError: null,
    createdAt: tx.clock.now(),
  });
  tx.enqueue(kind.urgent ? deliverUrgentEmail : deliverEmail, { emailId: email.id });
}
