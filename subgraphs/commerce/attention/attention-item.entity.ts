import { column, defineEnum, defineTable, defineTopic, type RowOf, type Topic } from "#kernel";
import type { AttentionKind } from "../port";

export const AttentionKindEnum = defineEnum<AttentionKind>("AttentionKind", "Why something needs a person.", {
  unmatched_money: "A provider's records and Foyer's disagree.",
  dispute: "A payment is disputed, or its dispute was lost.",
  refund_owed: "A refund failed. Send it again with `retryRefund`, or pay it and say so with `recordRefund`.",
  refund_failed: "A refund failed before Foyer kept track of what is owed. See whether the buyer has been paid.",
  credit_owed:
    "A buyer is owed money after a change, or once a stay is over. Give it back with `refundOrderCredit`, `refundPayment` or `refundHotelFolio`.",
  call_off_failed:
    "Something was called off, and one buyer could not be refunded. Mend the cause, and call it off again.",
  balance_overdue: "An order's balance was not paid in time.",
  provider_key_refused: "A provider refuses the tenant's credentials.",
  email_undeliverable: "An e-mail could not be sent.",
  booking_affected:
    "The seller's hours or stock changed, and a booking can no longer be honoured. Move or cancel it, or undo the change.",
  other: "Something that one of the app's own modules has raised.",
});

export const AttentionItems = defineTable("commerce.attention_items", {
  id: column.uuid(),
  tenantId: column.uuid(),
  kind: column.text().$type<AttentionKind>(),
  /** With its kind, it names the matter, which has one item however often it is raised. */
  key: column.text(),
  summary: column.text(),
  subjectId: column.uuid().nullable(),
  orderId: column.uuid().nullable(),
  resolvedAt: column.datetime().nullable(),
  /** Set if staff resolved it, and null if its cause went away. */
  note: column.text().nullable(),
  createdAt: column.datetime(),
});
export type AttentionItem = RowOf<typeof AttentionItems>;

export const attentionNeeded: Topic<Pick<AttentionItem, "id" | "kind" | "summary" | "subjectId" | "orderId">> =
  defineTopic("attention.needed", {
    role: "admin",
    scope: "orders.read",
    tell: ({ summary, orderId }) => ({ summary, subject: orderId ? { type: "Order", id: orderId } : undefined }),
  });
