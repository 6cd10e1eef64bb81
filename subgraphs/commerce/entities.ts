import type { AnyTable } from "#kernel";
import { Authorisations, CardTransfers } from "./authorisations/authorisation.entity";
import { Notifications } from "./notifications/notification.entity";
import { OrderLines, Orders } from "./orders/order.entity";
import { Payments } from "./payments/payment.entity";
import { Policies } from "./policies/policy.entity";
import { ProviderAccounts } from "./providers/provider-account.entity";
import { Refunds } from "./refunds/refund.entity";
import { WaitlistEntries } from "./waitlists/waitlist-entry.entity";

export const entities: readonly AnyTable[] = [
  Authorisations,
  CardTransfers,
  Notifications,
  OrderLines,
  Orders,
  Payments,
  Policies,
  ProviderAccounts,
  Refunds,
  WaitlistEntries,
];
