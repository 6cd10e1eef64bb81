import {
  accessWithdrawn,
  contactFields,
  contactOf,
  type DataSubject,
  ERASED,
  type PersonalData,
  personalRecords,
  type Sql,
  sql,
} from "#kernel";
import { AttentionItems } from "../attention/attention-item.entity";
import { OrderChanges } from "../changes/change.entity";
import { Disputes } from "../disputes/dispute.entity";
import { issueBillsOf } from "../invoicing/issue-bills";
import { OrderLines } from "../lines/line.entity";
import { Orders } from "../orders/order.entity";
import { Payments } from "../payments/payment.entity";
import { Refunds } from "../refunds/refund.entity";
import { WaitlistEntries } from "../waitlists/waitlist-entry.entity";
import { findObstacles } from "./obstacles";

const ofTheirSales = ({ ids }: DataSubject): Sql =>
  sql`order_id = any(${ids}::uuid[]) or line_id = any(${ids}::uuid[])`;

export const personalData: PersonalData = {
  records: [
    personalRecords(Orders, {
      name: "orders",
      where: ({ email, ids }) => sql`buyer_email = ${email} or customer_id = any(${ids}::uuid[])`,
      contact: (order) => contactOf("buyer", order),
      shown: () => ({ holder: undefined, linkVersion: undefined }),
      locked: "first",
      erased: ({ buyerEmail, linkVersion }) => ({
        ...contactFields("buyer", ERASED),
        buyerDocument: null,
        holder: "",
        linkVersion: buyerEmail === ERASED.email ? linkVersion : linkVersion + 1,
      }),
    }),
    personalRecords(OrderLines, {
      name: "orderLines",
      where: ({ ids }) => sql`order_id = any(${ids}::uuid[]) or (order_id is null and id = any(${ids}::uuid[]))`,
      shown: () => ({ holdId: undefined, poolIds: undefined }),
    }),
    personalRecords(OrderChanges, {
      name: "orderChanges",
      where: ({ ids }) => sql`order_id = any(${ids}::uuid[]) or (order_id is null and line_ids ?| ${ids}::text[])`,
      shown: ({ steps }) => ({ steps: steps.map(({ hold: _secret, ...step }) => step) }),
    }),
    personalRecords(Payments, {
      name: "payments",
      where: ofTheirSales,
      // A provider's reference stays, since a later refund or dispute needs it.
      erased: ({ provider, reference }, { redactor }) => ({
        reference: provider ? reference : redactor.text(reference),
        sealedInstrument: null,
        sealedNextAction: null,
        explanation: null,
        receiptUrl: null,
      }),
    }),
    personalRecords(Refunds, {
      name: "refunds",
      where: ofTheirSales,
      erased: ({ method, reference, requestedBy }, { redactor, userId }) => ({
        note: null,
        explanation: null,
        reference: method ? redactor.text(reference) : reference,
        requestedBy: requestedBy === userId ? null : requestedBy,
      }),
    }),
    personalRecords(Disputes, {
      name: "disputes",
      where: ({ ids }) => sql`payment_id = any(${ids}::uuid[])`,
      erased: ({ reason }, { redactor }) => ({ reason: redactor.strayText(reason) }),
    }),
    personalRecords(WaitlistEntries, {
      name: "waitlistEntries",
      where: ({ email, ids }) => sql`buyer_email = ${email} or order_id = any(${ids}::uuid[])`,
      contact: (entry) => contactOf("buyer", entry),
      shown: ({ wanted }) => ({ holder: undefined, userId: undefined, wanted: JSON.parse(wanted) }),
      erased: () => "removed",
    }),
    personalRecords(AttentionItems, {
      name: "attentionItems",
      where: ({ ids }) => sql`order_id = any(${ids}::uuid[]) or subject_id = any(${ids}::uuid[])`,
      // What is before staff about an e-mail goes with the e-mail.
      erased: ({ kind, summary, note }, { redactor }) =>
        kind === "email_undeliverable"
          ? "removed"
          : { summary: redactor.strayText(summary), note: redactor.text(note) },
    }),
  ],
  obstacles: findObstacles,

  async beforeErasure(tx, { ids }) {
    // An offer that is just being made would otherwise copy an entry into a new order.
    const lines = await tx.rows<{ stockId: string }>(sql`
      select distinct stock_id as "stockId" from commerce.waitlist_entries
      where id = any(${ids}::uuid[]) and status = 'waiting' order by 1`);
    for (const { stockId } of lines) await tx.lockName(`waitlist:${stockId}`);
    // An invoice must name its buyer, so one that is still due is issued now.
    await issueBillsOf(tx, ids);
  },

  async afterErasure(tx, { tenantId, ids }) {
    const orders = await tx.rows<{ id: string }>(sql`select id from commerce.orders where id = any(${ids}::uuid[])`);
    for (const { id } of orders) tx.publish(accessWithdrawn, tenantId, { credentialId: id });
  },
};
