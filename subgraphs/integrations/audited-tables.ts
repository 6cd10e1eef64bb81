import { type AuditedTables, tenantStaff } from "#kernel";
import { itsManagers } from "./webhooks/webhook-type";

const admins = tenantStaff("admin", "*");

export const auditedTables: AuditedTables = {
  "integrations.webhooks": {
    type: "Webhook",
    readers: itsManagers,
    label: ["url"],
    ignored: ["after_position", "turn_id", "turn_ends_at"],
  },
  "integrations.webhook_deliveries": {
    type: "WebhookDelivery",
    readers: itsManagers,
    label: ["event_type"],
    ignored: ["body", "attempts", "failures"],
  },
  "integrations.emails": { type: "Email", readers: admins, label: ["subject"], ignored: ["allowance"] },
  "integrations.email_wordings": {
    type: "EmailWording",
    readers: admins,
    id: "tenant_id",
    label: ["kind", "language"],
  },
  "integrations.inactive_email_kinds": { type: "InactiveEmailKind", readers: admins, id: "tenant_id", label: ["kind"] },
  "integrations.tenant_tiers": { type: "RateAllowance", readers: admins, id: "tenant_id" },
  "integrations.audit_entries": null,
  "integrations.audit_changes": null,
  "integrations.usage_callers": null,
};
