import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "appointments.read": { role: "customer", description: "Read appointments and their clients." },
  "appointments.write": {
    role: "customer",
    description: "Book and change appointments, and manage services and resources.",
  },
  "payments.write": { role: "customer", description: "Authorise and charge cards for appointments." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly appointments: keyof typeof scopes;
  }
}
