import type { AnyTable } from "#kernel";
import { AuditChanges } from "./audit/audit-change.entity";
import { AuditEntries } from "./audit/audit-entry.entity";
import { Deliveries } from "./deliveries/delivery.entity";
import { WebhookCursor } from "./deliveries/webhook-cursor.entity";
import { Emails } from "./email/email.entity";
import { FreeEmails } from "./email/free-email.entity";
import { EmailWordings, InactiveEmailKinds } from "./email/kinds/choice.entity";
import { TenantTiers } from "./rate-tiers/rate-tier.entity";
import { ApiElements, UsageCallers, UsageCounts } from "./usage/usage.entity";
import { Webhooks } from "./webhooks/webhook.entity";

export const entities: readonly AnyTable[] = [
  ApiElements,
  AuditChanges,
  AuditEntries,
  Deliveries,
  EmailWordings,
  Emails,
  FreeEmails,
  InactiveEmailKinds,
  TenantTiers,
  UsageCallers,
  UsageCounts,
  WebhookCursor,
  Webhooks,
];
