import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "orders.read": { role: "admin", description: "Read orders, waitlists and sales." },
  "payments.manage": { role: "admin", description: "Set up payment providers." },
  "policies.read": { role: "admin", description: "Read sales policies." },
  "policies.write": { role: "admin", description: "Add versions of sales policies." },
  "refunds.write": { role: "admin", description: "Refund orders." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly commerce: keyof typeof scopes;
  }
}
