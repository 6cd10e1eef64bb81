// Anyone can type another's address, so e-mails that cost nothing are capped for each mailbox. Each sender has an
// allowance of its own, so that one who floods a mailbox does not use up the others'.

import { type Context, DAY, insertStatement, isStaffOf, later, sql, transact } from "#kernel";
import type { TenantFacts } from "../../identity/port";
import type { OutgoingEmail } from "../port";
import { mailSettings } from "../settings";
import type { Email } from "./email.entity";
import { FreeEmails } from "./free-email.entity";

/** Becoming a sender is free too, so all those of one sort, such as hosts, together get this many allowances. */
const ALLOWANCES_PER_SORT = 3;
export const COUNTED_FOR = DAY;

/** The spellings that reach one inbox count as one: a `+tag` anywhere, and dots at Gmail. */
function inboxOf(address: string): string {
  const [name = "", domain = ""] = address.toLowerCase().split("@");
  const untagged = name.replace(/\+.*/, "");
  return /^(gmail|googlemail)\.com$/.test(domain)
    ? `${untagged.replaceAll(".", "")}@gmail.com`
    : `${untagged}@${domain}`;
}

export function isTrustedStaff({ actor }: Context, tenant: TenantFacts | null): boolean {
  return Boolean(tenant?.trustedSender && isStaffOf({ actor }, tenant.id));
}

/** A trusted sender's test key is its operator's concern, and is not worth a look-up in every sale. */
async function takesTestPayments(ctx: Context, { id, sandbox, trustedSender }: TenantFacts): Promise<boolean> {
  return sandbox || (!trustedSender && (await ctx.ports.salesTerms.hasTestKey(ctx, id)));
}

/** The allowance that an e-mail uses, as a sort of sender and its id, or null if it is not capped. */
export async function allowanceFor(
  ctx: Context,
  tenant: TenantFacts | null,
  email: OutgoingEmail,
): Promise<string | null> {
  const { to, host, paid, proved } = email;
  if (proved || ctx.actor.email === to || isTrustedStaff(ctx, tenant)) return null;
  // The installation's own have limits for each address, which only a made-up tag gets round.
  if (!tenant) return to.includes("+") ? "installation" : null;
  if (paid) return (await takesTestPayments(ctx, tenant)) ? `test-payments ${tenant.id}` : null;
  return host ? `host ${host.id}` : `tenant ${tenant.id}`;
}

function sortOf(allowance: string): string | undefined {
  return allowance.split(" ")[0];
}

/** Counts the e-mail, once however often it is tried, unless its mailbox has had enough. */
export async function isWithinCap(ctx: Context, { id, recipient, allowance }: Email): Promise<boolean> {
  const most = mailSettings.of(ctx).freeEmailsPerDay;
  if (most === null || allowance === null) return true;
  const mailbox = ctx.vault.hash("mailbox", inboxOf(recipient));
  return transact(ctx, async (tx) => {
    const [, stored] = await Promise.all([tx.lockName(`mailbox:${mailbox}`), tx.find(FreeEmails, { mailbox })]);
    const now = tx.clock.now();
    const counted = stored.filter(({ countedAt }) => countedAt > later(now, -COUNTED_FOR));
    if (counted.some((earlier) => earlier.emailId === id)) return true;
    const own = counted.filter((earlier) => earlier.allowance === allowance);
    const ofSort = counted.filter((earlier) => sortOf(earlier.allowance) === sortOf(allowance));
    if (own.length >= most || ofSort.length >= ALLOWANCES_PER_SORT * most) return false;
    // As SQL, because it then travels with the commit.
    tx.write(sql`
      ${insertStatement(FreeEmails, [{ emailId: id, allowance, mailbox, countedAt: now }])}
      on conflict (email_id) do update set mailbox = excluded.mailbox, counted_at = excluded.counted_at`);
    return true;
  });
}
