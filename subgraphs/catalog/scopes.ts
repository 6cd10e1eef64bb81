import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "catalog.read": { role: "staff", description: "Read draft tours and publishing jobs." },
  "catalog.write": { role: "manager", description: "Edit and publish tours." },
  "ingest.write": { role: "operator", description: "Send a sales channel's booking events." },
  "tours.read": { role: "staff", description: "Read tour bookings and channel events." },
  "tours.write": { role: "manager", description: "Change tour bookings, departures and channel mappings." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly catalog: keyof typeof scopes;
  }
}
