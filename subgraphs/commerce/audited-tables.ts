import { type AuditedTables, tenantStaff } from "#kernel";
import { orderStaff } from "./orders/find-orders";
import { pricingStaff } from "./pricing/selection-type";

const ofAnOrder = { readers: orderStaff, parents: ["order_id"] };
const ofAPayment = { readers: orderStaff, parents: ["order_id", "line_id"] };
const diaryStaff = tenantStaff("staff", "appointments.read", "appointments.write");

export const auditedTables: AuditedTables = {
  "commerce.policies": {
    type: "CommercialPolicy",
    readers: tenantStaff("admin", "policies.read", "policies.write"),
    label: ["version"],
  },
  "commerce.provider_accounts": {
    type: "PaymentProviderAccount",
    readers: tenantStaff("admin", "payments.manage"),
    label: ["provider"],
  },
  "commerce.tax_rules": { type: "TaxRule", readers: pricingStaff, label: ["name"], parents: ["owner_id"] },
  "commerce.promo_codes": { type: "PromoCode", readers: pricingStaff, label: ["code"], ignored: ["uses"] },
  "commerce.extras": { type: "Extra", readers: pricingStaff, label: ["name"] },
  "commerce.sale_terms": { type: "SaleTerms", readers: pricingStaff, label: ["name"] },
  "commerce.orders": {
    type: "Order",
    readers: orderStaff,
    ignored: ["holder", "balance_check_at", "changed_at", "pending_change_id"],
    secrets: ["buyer_document"],
  },
  "commerce.order_lines": {
    type: "OrderLine",
    ...ofAnOrder,
    label: ["description"],
    ignored: [
      "hold_id",
      "booking_id",
      "pool_ids",
      "terms",
      "parts",
      "fee",
      "promo_code_id",
      "counts_as",
      "origin",
      "remind_at",
      "changed_at",
      "overpaid",
      "earlier_goodwill",
    ],
  },
  "commerce.payments": {
    type: "Payment",
    ...ofAPayment,
    formerTypes: { AppointmentAuthorisation: diaryStaff, AppointmentTransfer: diaryStaff },
    ignored: ["check_at", "shares", "is_waiting", "is_withdrawn"],
    secrets: ["receipt_url"],
  },
  "commerce.refunds": { type: "Refund", ...ofAPayment, ignored: ["check_at", "line_shares"] },
  "commerce.waitlist_entries": {
    type: "WaitlistEntry",
    ...ofAnOrder,
    ignored: ["holder", "wish", "checked_at", "offer_ends_at", "host_id"],
  },
  "commerce.payment_settings": {
    type: "PaymentSettings",
    readers: tenantStaff("admin", "payments.manage"),
    id: "tenant_id",
  },
  "commerce.disputes": { type: "Dispute", ...ofAnOrder },
  "commerce.attention_items": { type: "AttentionItem", ...ofAnOrder, label: ["kind"], ignored: ["key"] },
  "commerce.order_changes": { type: "OrderChange", ...ofAnOrder, ignored: ["steps", "line_ids"] },
  "commerce.schedule_changes": {
    type: "ScheduleChange",
    readers: orderStaff,
    label: ["name"],
    ignored: ["done", "failed"],
  },
  "commerce.notifications": null,
};
