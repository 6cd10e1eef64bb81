import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "accounting.read": { role: "manager", description: "Read the ledger and night audits." },
  "accounting.write": { role: "manager", description: "Post to the ledger, and run night audits." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly books: keyof typeof scopes;
  }
}
