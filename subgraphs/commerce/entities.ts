import type { AnyTable } from "#kernel";
import { AttentionItems } from "./attention/attention-item.entity";
import { PaymentSettingsTable } from "./balances/payment-settings";
import { OrderChanges } from "./changes/change.entity";
import { Disputes } from "./disputes/dispute.entity";
import { Extras } from "./extras/extra.entity";
import { BillsDue } from "./invoicing/bills-due";
import { OrderLines } from "./lines/line.entity";
import { Notifications } from "./notifications/notification.entity";
import { Orders } from "./orders/order.entity";
import { Payments } from "./payments/payment.entity";
import { Policies } from "./policies/policy.entity";
import { PastSales } from "./postings/past-sales";
import { PromoCodes } from "./promotions/promo-code.entity";
import { ProviderAccounts } from "./providers/provider-account.entity";
import { Refunds } from "./refunds/refund.entity";
import { AffectedSales, ScheduleChanges } from "./schedule-changes/schedule-change.entity";
import { TaxRules } from "./taxes/tax-rule.entity";
import { SaleTerms } from "./terms/sale-terms.entity";
import { WaitlistEntries } from "./waitlists/waitlist-entry.entity";

export const entities: readonly AnyTable[] = [
  AffectedSales,
  OrderChanges,
  ScheduleChanges,
  AttentionItems,
  BillsDue,
  Disputes,
  Extras,
  Notifications,
  OrderLines,
  Orders,
  PastSales,
  Payments,
  PaymentSettingsTable,
  Policies,
  PromoCodes,
  ProviderAccounts,
  Refunds,
  SaleTerms,
  TaxRules,
  WaitlistEntries,
];
