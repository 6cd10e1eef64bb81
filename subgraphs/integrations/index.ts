import type { Subgraph } from "#kernel";
import { ActivityResolver } from "./activity/activity.graphql";
import { AuditResolver } from "./audit/audit.graphql";
import { auditLog, pruneAuditLog } from "./audit/keep-audit-log";
import { auditedTables } from "./audited-tables";
import { DeliveriesResolver } from "./deliveries/deliveries.graphql";
import { dispatchWebhooks } from "./deliveries/dispatch-webhooks";
import { pruneDeliveries } from "./deliveries/manage-deliveries";
import { sendDeliveries } from "./deliveries/send-deliveries";
import { EmailsResolver } from "./email/emails.graphql";
import { pruneEmails } from "./email/prune-emails";
import { deliverEmail, deliverUrgentEmail, sendEmail } from "./email/send-email";
import { integrity } from "./invariants";
import { integrationsTables } from "./migrations/0005-integrations";
import { integratorTables } from "./migrations/0201-integrators";
import { emailPruning } from "./migrations/0703-email-pruning";
import { emailKindColumns } from "./migrations/1001-email-kinds";
import { auditChangeTables } from "./migrations/1070-audit-changes";
import { allowanceOf } from "./rate-tiers/manage-rate-tiers";
import { RateTiersResolver } from "./rate-tiers/rate-tiers.graphql";
import { WebhooksResolver } from "./webhooks/webhooks.graphql";

export const integrations: Subgraph = {
  name: "integrations",
  auditedTables,
  resolvers: [EmailsResolver, WebhooksResolver, DeliveriesResolver, AuditResolver, RateTiersResolver, ActivityResolver],
  migrations: [integrationsTables, integratorTables, emailPruning, emailKindColumns, auditChangeTables],
  integrity,
  ports: { mail: { send: sendEmail }, auditLog, rateTiers: { allowanceOf } },
  jobs: [deliverEmail, deliverUrgentEmail, sendDeliveries],
  schedules: [dispatchWebhooks, pruneDeliveries, pruneAuditLog, pruneEmails],
};

// For start-up, which alone knows every subgraph's tables.
export { watchTables } from "./audit/watch-tables";
