import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "orders.change": { role: "manager", description: "Change any order or booking." },
  "orders.read": { role: "admin", description: "Read orders, waitlists and sales." },
  "payments.manage": { role: "admin", description: "Set up payment providers." },
  "payments.record": { role: "staff", description: "Record cash, terminal payments and transfers." },
  "policies.read": { role: "admin", description: "Read sales policies." },
  "policies.write": { role: "admin", description: "Add versions of sales policies." },
  "pricing.read": { role: "staff", description: "Read taxes, promo codes, extras and terms." },
  "pricing.write": { role: "manager", description: "Change taxes, promo codes, extras and terms." },
  "refunds.write": { role: "admin", description: "Refund orders." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly commerce: keyof typeof scopes;
  }
}
