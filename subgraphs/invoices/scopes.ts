import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "invoices.read": { role: "manager", description: "Read invoices, credit notes and the seller's details." },
  "invoices.write": { role: "manager", description: "Correct invoices, and set the seller's details." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly invoices: keyof typeof scopes;
  }
}
