import type { Managed } from "#kernel";
import { applyChanges, type Context, HOUR, type Job, MINUTE, SECOND, sql, type Transaction, transact } from "#kernel";
import { mailSettings } from "../settings";
import { type Email, Emails } from "./email.entity";
import { isWithinCap } from "./free-email-cap";
import { faultOf, isPermanentRefusal } from "./mail-faults";
import { messageOf, type UnsentEmail } from "./message";
import { withoutPassword } from "./smtp";
import { transmit } from "./transmit";

const RETRY_DELAYS = [10 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR];

/** For the log and the failed job, which only the operator reads: it has the mail server's own reply. */
function reportOf(ctx: Context, { id, recipient }: UnsentEmail, error: unknown): Error {
  const reply = withoutPassword(mailSettings.of(ctx), (error as Error).message).replaceAll(recipient, "[recipient]");
  return new Error(`${faultOf(error)}, for e-mail ${id}: ${reply}`);
}

/** A job can run twice, and the other run may have sent it. */
function changeUnsent(
  ctx: Context,
  { id }: Email,
  change: (unsent: Managed<Email>, tx: Transaction) => unknown,
): Promise<void> {
  return transact(ctx, async (tx) => {
    const email = await tx.lock(Emails, id);
    if (email && email.status !== "sent") await change(email, tx);
  });
}

async function tellStaff(tx: Transaction, { id, tenantId, kind, lastError }: Email): Promise<void> {
  const summary = `An e-mail${kind ? ` of the kind ${kind}` : ""} could not be sent: ${lastError}`;
  if (tenantId)
    await tx.ports.attention.raise(tx, { tenantId, kind: "email_undeliverable", key: id, summary, subjectId: id });
}

async function tryToSend(ctx: Context, email: UnsentEmail, isLastTry: boolean): Promise<void> {
  try {
    await transmit(ctx, email, messageOf(ctx, email));
  } catch (error) {
    const [fault, isRefused] = [faultOf(error), isPermanentRefusal(error)];
    await changeUnsent(ctx, email, async (unsent, tx) => {
      unsent.status = isRefused || isLastTry ? "failed" : "queued";
      unsent.tries++;
      unsent.lastError = fault;
      if (unsent.status === "failed") await tellStaff(tx, unsent);
    });
    const err = reportOf(ctx, email, error);
    if (!isRefused) throw err;
    ctx.services.log.warn({ emailId: email.id, err }, "the mail server refused an e-mail for good");
    return;
  }
  // As SQL, because every e-mail ends here, and a transaction would double the round trips.
  await ctx.rows(sql`
    update integrations.emails
    set status = 'sent', tries = tries + 1, sent_at = ${ctx.clock.now()}, sealed_text = null, last_error = null
    where id = ${email.id}`);
}

export const deliverEmail: Job<{ emailId: string }> = {
  name: "deliver-email",
  retryDelays: RETRY_DELAYS,
  concurrency: 8,
  bundles: true,
  async run(ctx, { emailId }, earlierTries) {
    const email = await ctx.row<UnsentEmail>(sql`
      select ${Emails.columns}, ordinal from integrations.emails where id = ${emailId} and sealed_text is not null`);
    if (!email) return;
    // The cap is applied here, so that a sale never waits for a mailbox's lock.
    if (await isWithinCap(ctx, email)) await tryToSend(ctx, email, earlierTries >= RETRY_DELAYS.length);
    else await changeUnsent(ctx, email, (unsent) => applyChanges(unsent, { status: "withheld" }));
  },
};

/** Has workers of its own, as a place at the head of the queue is no use while every worker waits for the server. */
export const deliverUrgentEmail: Job<{ emailId: string }> = {
  ...deliverEmail,
  name: "deliver-urgent-email",
  bundles: false,
};
