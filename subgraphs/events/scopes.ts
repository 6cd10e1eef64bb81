import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "checkins.read": { role: "operator", description: "Read who has been let in." },
  "checkins.write": { role: "operator", description: "Check tickets in." },
  "events.read": { role: "admin", description: "Read events, also unpublished ones." },
  "events.write": { role: "admin", description: "Manage events, sessions and seats." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly events: keyof typeof scopes;
  }
}
