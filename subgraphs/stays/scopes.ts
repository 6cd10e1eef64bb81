import type { ScopeDefinitions } from "#kernel";

export const scopes = {
  "ari.write": { role: "manager", description: "Set availability, rates and restrictions." },
  "availability.read": { role: "staff", description: "Read availability and rates." },
  "folios.read": { role: "staff", description: "Read folios." },
  "folios.write": { role: "staff", description: "Post charges and payments to folios." },
  "housekeeping.read": { role: "operator", description: "Read housekeeping tasks." },
  "housekeeping.write": { role: "operator", description: "Change housekeeping tasks and the state of rooms." },
  "pos.read": { role: "operator", description: "Read menus and point-of-sale orders." },
  "pos.write": { role: "operator", description: "Take and settle point-of-sale orders." },
  "properties.read": { role: "staff", description: "Read properties and their rooms." },
  "properties.write": { role: "manager", description: "Manage properties and their rooms." },
  "reservations.read": { role: "staff", description: "Read reservations." },
  "reservations.write": { role: "staff", description: "Make and change reservations." },
} satisfies ScopeDefinitions;

declare module "#kernel" {
  interface Scopes {
    readonly stays: keyof typeof scopes;
  }
}
