import type { Module } from "#kernel";
import { Authorisations, CardTransfers } from "./authorisations/authorisation.entity";
import { OrderLines, Orders } from "./orders/order.entity";
import { Payments } from "./payments/payment.entity";
import { Policies } from "./policies/policy.entity";
import { ProviderAccounts } from "./providers/provider-account.entity";
import { Refunds } from "./refunds/refund.entity";
import { WaitlistEntries } from "./waitlists/waitlist-entry.entity";

export const entities: Module["entities"] = [
  Authorisations,
  CardTransfers,
  Orders,
  OrderLines,
  Payments,
  Policies,
  ProviderAccounts,
  Refunds,
  WaitlistEntries,
];
