import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "guests.read": { role: "staff", description: "Read customers." },
  "guests.write": { role: "staff", description: "Add and change customers." },
  "members.manage": { role: "admin", description: "Give, change and take roles." },
  "reports.read": { role: "manager", description: "Read the reports of every domain." },
  "social.read": { role: null, description: "Read the community as oneself." },
  "social.write": { role: null, description: "Take part in the community as oneself." },
  "tokens.manage": { role: "admin", description: "Manage access tokens and OAuth clients." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly identity: keyof typeof scopes;
  }
}
