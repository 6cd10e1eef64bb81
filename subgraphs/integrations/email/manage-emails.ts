import { z } from "zod";
import {
  type Context,
  conflict,
  defineInput,
  emailAddress,
  empty,
  notFound,
  optional,
  type Page,
  type PageRequest,
  platformAdmin,
  readPage,
  rowRule,
  sql,
  type Transaction,
  tenantStaff,
} from "#kernel";
import { deliverEmail } from "./deliver-email";
import { type Email, EmailStatus, Emails } from "./email.entity";
import { isTrustedStaff } from "./free-email-cap";

const admins = tenantStaff("admin", "*");

export const emailVisibility = rowRule<Email>(`${admins.label}, or platform admins`, (actor, { tenantId }) =>
  tenantId === null ? platformAdmin.refusal(actor) === null : admins.allows(actor, { tenantId }),
);

export const EmailFilter = optional(
  defineInput("EmailFilter", "Which e-mails to list.", {
    statuses: optional(z.array(EmailStatus.input).max(100)).describe("Only those in any of these states."),
    recipient: optional(emailAddress).describe("Only those to this address."),
  }),
).describe("Which e-mails to list.");
export type EmailFilter = z.output<typeof EmailFilter>;

/** Of one tenant, or of the whole installation. */
export function listEmails(
  ctx: Context,
  tenantId: string | null,
  filter: EmailFilter,
  page: PageRequest,
): Promise<Page<Email>> {
  const { statuses, recipient } = filter ?? {};
  // Spelling out that they are unsent lets PostgreSQL use the small index of those.
  const where = sql`
    ${tenantId ? sql`tenant_id = ${tenantId}` : sql`true`}
    ${statuses ? sql`and status = any(${statuses}::text[])` : empty}
    ${statuses && !statuses.includes("sent") ? sql`and status <> 'sent'` : empty}
    ${recipient ? sql`and recipient = ${recipient}` : empty}`;
  const sort = { createdAt: "timestamptz", id: "uuid" } as const;
  return readPage(ctx, { source: Emails, where, sort, descending: true }, page);
}

/** The cap still applies to an admin who could not have sent it uncapped in the first place. */
export async function retryEmail(tx: Transaction, id: string): Promise<Email> {
  const email = await tx.lock(Emails, id);
  if (!email || !emailVisibility.allows(tx.actor, email)) throw notFound("E-mail");
  if (email.status !== "failed" && email.status !== "withheld")
    throw conflict(
      "EMAIL_INVALID_STATE",
      `The e-mail is ${email.status}; only a failed or withheld one can be retried`,
    );
  if (tx.actor.platformAdmin || isTrustedStaff(tx, await tx.ports.tenants.find(tx, email.tenantId ?? "")))
    email.allowance = null;
  email.status = "queued";
  await queueAgain(tx, [email]);
  return email;
}

/** Of one tenant, or of the whole installation. The cap still applies. Tells how many that was. */
export async function retryFailedEmails(tx: Transaction, tenantId: string | null): Promise<number> {
  const failed = await tx.rows<Pick<Email, "id" | "tenantId">>(sql`
    update integrations.emails set status = 'queued'
    where status = 'failed' ${tenantId ? sql`and tenant_id = ${tenantId}` : empty} returning id, tenant_id as "tenantId"`);
  await queueAgain(tx, failed);
  return failed.length;
}

/** The new jobs replace any that ran out of tries. */
async function queueAgain(tx: Transaction, emails: readonly Pick<Email, "id" | "tenantId">[]): Promise<void> {
  const ids = emails.map(({ id }) => id);
  await tx.rows(
    sql`delete from kernel.outbox_jobs where failed_at is not null and payload ->> 'emailId' = any(${ids}::text[])`,
  );
  for (const { id, tenantId } of emails) {
    tx.enqueue(deliverEmail, { emailId: id });
    if (tenantId) await tx.ports.attention.clear(tx, { tenantId, kind: "email_undeliverable", key: id });
  }
}

export interface EmailTrouble {
  readonly status: Extract<EmailStatus, "failed" | "queued">;
  readonly count: number;
  /** That of the newest one. */
  readonly lastError: string;
}

/** Of the installation's e-mails since then, those that have failed and those that wait for another try. */
export function emailTroubles(ctx: Context, since: Date): Promise<EmailTrouble[]> {
  return ctx.rows(sql`
    select status, count(*)::int as count, (array_agg(last_error order by ordinal desc))[1] as "lastError"
    from integrations.emails
    where status <> 'sent' and status <> 'withheld' and last_error is not null and created_at >= ${since}
    group by status order by status`);
}
