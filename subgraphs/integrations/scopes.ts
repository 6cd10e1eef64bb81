import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "audit.read": { role: "admin", description: "Read the audit log." },
  "webhooks.manage": { role: "admin", description: "Manage webhooks and their deliveries." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly integrations: keyof typeof scopes;
  }
}
