import { isDeepStrictEqual } from "node:util";
import { type Erasure, type PersonalData, personalRecords, sql, type Transaction } from "#kernel";
import { AuditChanges } from "../audit/audit-change.entity";
import { AuditEntries } from "../audit/audit-entry.entity";
import { WebhookCursor } from "../deliveries/webhook-cursor.entity";
import { Emails } from "../email/email.entity";
import { hideTexts } from "./hide-changes";
import { removeEmails, removeFailedJobs } from "./remove-emails";

const BATCH = 500;

/** One that is still pending goes out as it then is. */
async function redactDeliveries(tx: Transaction, { tenantId, events }: Erasure): Promise<void> {
  // From here on the dispatcher waits, and so copies no event as it was.
  await tx.lock(WebhookCursor, { onlyRow: true });
  for (let after = 0; ; ) {
    const rows = await tx.rows<{ number: number; topic: string; body: string }>(sql`
      select number, event_type as topic, body from integrations.webhook_deliveries
      where tenant_id = ${tenantId} and number > ${after} and ${events.mayApply(sql`event_type`, sql`body::jsonb -> 'data'`)}
      order by number limit ${BATCH}`);
    const changed = rows.flatMap(({ number, topic, body }) => {
      const envelope: { data: unknown } = JSON.parse(body);
      const data = events.redact(topic, envelope.data);
      return isDeepStrictEqual(data, envelope.data) ? [] : [{ number, body: JSON.stringify({ ...envelope, data }) }];
    });
    tx.write(sql`
      update integrations.webhook_deliveries set body = given.body
      from json_to_recordset(${JSON.stringify(changed)}) as given (number bigint, body text)
      where webhook_deliveries.number = given.number`);
    if (rows.length < BATCH) return;
    after = Number(rows.at(-1)?.number);
  }
}

export const personalData: PersonalData = {
  records: [
    personalRecords(Emails, {
      name: "emails",
      where: ({ email }) => sql`recipient = ${email}`,
      shown: () => ({ allowance: undefined }),
      erased: () => "removed",
    }),
    personalRecords(AuditChanges, {
      name: "changesByStaff",
      where: ({ ids }) => sql`history_of && ${ids}::text[]`,
      // A booking can have been someone else's before, so only their own record's history comes with its values.
      shown: ({ subjectType, fields }) => ({
        historyOf: undefined,
        label: undefined,
        fields: subjectType === "Customer" ? fields : Object.keys(fields),
      }),
    }),
    personalRecords(AuditEntries, {
      name: "requestsAsStaff",
      key: "number",
      where: ({ email }) => sql`user_email = ${email}`,
      shown: () => ({ userId: undefined }),
    }),
  ],

  async afterErasure(tx, erasure) {
    const { tenantId, ids, email, redactor } = erasure;
    await removeFailedJobs(tx, ids);
    // Their bookings can have an address that they have since changed. One that is a customer's is that customer's.
    await removeEmails(
      tx,
      sql`tenant_id = ${tenantId} and recipient = any(${redactor.addresses}::text[]) and status = 'sent' and not exists (
        select from identity.customer_directory as known where known.tenant_id = emails.tenant_id and mailbox = recipient)`,
    );
    const hasAddress = sql`exists (
      select from jsonb_each(fields) as field where ${email} in (field.value ->> 'before', field.value ->> 'after'))`;
    await hideTexts(tx, sql`tenant_id = ${tenantId} and (history_of && ${ids}::text[] or ${hasAddress})`);
    await redactDeliveries(tx, erasure);
  },
};
