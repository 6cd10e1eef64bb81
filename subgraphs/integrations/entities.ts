import type { Module } from "#kernel";
import { AuditChanges } from "./audit/audit-change.entity";
import { AuditEntries } from "./audit/audit-entry.entity";
import { Deliveries } from "./deliveries/delivery.entity";
import { Emails } from "./email/email.entity";
import { TenantTiers } from "./rate-tiers/rate-tier.entity";
import { Webhooks } from "./webhooks/webhook.entity";

export const entities: Module["entities"] = [AuditChanges, AuditEntries, Deliveries, Emails, TenantTiers, Webhooks];
