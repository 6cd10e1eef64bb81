import { defineModule, type Module } from "#kernel";
import { ActivityResolver } from "./activity/activity.graphql";
import { AuditResolver } from "./audit/audit.graphql";
import { auditLog, pruneAuditLog } from "./audit/keep-audit-log";
import { auditedTables } from "./audited-tables";
import { DeliveriesResolver } from "./deliveries/deliveries.graphql";
import { dispatchWebhooks } from "./deliveries/dispatch-webhooks";
import { pruneDeliveries } from "./deliveries/manage-deliveries";
import { sendDeliveries } from "./deliveries/send-deliveries";
import { deliverEmail, deliverUrgentEmail } from "./email/deliver-email";
import { EmailsResolver } from "./email/emails.graphql";
import { EmailKindsResolver } from "./email/kinds/kinds.graphql";
import { pruneEmails } from "./email/prune-emails";
import { sendEmail } from "./email/send-email";
import { entities } from "./entities";
import { integrity } from "./invariants";
import { FailedJobsResolver } from "./jobs/failed-jobs.graphql";
import { integrationsTables } from "./migrations/0005-integrations";
import { integratorTables } from "./migrations/0201-integrators";
import { emailPruning } from "./migrations/0703-email-pruning";
import { emailKindColumns } from "./migrations/1001-email-kinds";
import { emailControl } from "./migrations/1003-email-control";
import { auditChangeTables } from "./migrations/1070-audit-changes";
import { apiUsageTables } from "./migrations/1130-api-usage";
import { auditRowTypes } from "./migrations/1211-audit-row-types";
import { forgetAccount } from "./personal-data/forget-account";
import { personalData } from "./personal-data/records";
import { allowanceOf } from "./rate-tiers/manage-rate-tiers";
import { RateTiersResolver } from "./rate-tiers/rate-tiers.graphql";
import { scopes } from "./scopes";
import { integratorSettings, mailSettings, usageSettings } from "./settings";
import { usage } from "./usage/count-usage";
import { pruneUsage } from "./usage/save-usage";
import { UsageResolver } from "./usage/usage.graphql";
import { integrationFailed } from "./webhooks/event-types";
import { WebhooksResolver } from "./webhooks/webhooks.graphql";

export { checkMail, type MailFinding } from "./email/check-mail";
export { emailTroubles, retryFailedEmails } from "./email/manage-emails";
export { clearCredentialsWarning } from "./email/smtp";

export const integrations: Module = defineModule({
  name: "integrations",
  settings: [mailSettings, integratorSettings, usageSettings],
  scopes,
  entities,
  events: [integrationFailed],
  auditedTables,
  resolvers: [
    EmailsResolver,
    EmailKindsResolver,
    WebhooksResolver,
    DeliveriesResolver,
    AuditResolver,
    RateTiersResolver,
    ActivityResolver,
    FailedJobsResolver,
    UsageResolver,
  ],
  migrations: [
    integrationsTables,
    integratorTables,
    emailPruning,
    emailKindColumns,
    emailControl,
    auditChangeTables,
    apiUsageTables,
    auditRowTypes,
  ],
  integrity,
  ports: { mail: { send: sendEmail }, auditLog, usage, rateTiers: { allowanceOf } },
  hooks: { personalData, userForgotten: forgetAccount },
  jobs: [deliverEmail, deliverUrgentEmail, sendDeliveries],
  schedules: [dispatchWebhooks, pruneDeliveries, pruneAuditLog, pruneEmails, pruneUsage],
  demo: async () => [(await import("./demo/index.js")).integrationsDemo],
});

// For start-up, which alone knows every subgraph's tables.
export { watchTables } from "./audit/watch-tables";
