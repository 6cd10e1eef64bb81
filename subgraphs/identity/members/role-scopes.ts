import type { Role, Scope } from "#kernel";

const customer: readonly Scope[] = ["appointments.read", "appointments.write", "payments.write"];

const operator: readonly Scope[] = [
  ...customer,
  "checkins.read",
  "checkins.write",
  "housekeeping.read",
  "housekeeping.write",
  "ingest.write",
  "pos.read",
  "pos.write",
];

const staff: readonly Scope[] = [
  ...operator,
  "availability.read",
  "catalog.read",
  "folios.read",
  "folios.write",
  "guests.read",
  "guests.write",
  "properties.read",
  "reservations.read",
  "reservations.write",
  "tours.read",
];

const manager: readonly Scope[] = [
  ...staff,
  "accounting.read",
  "accounting.write",
  "ari.write",
  "catalog.write",
  "properties.write",
  "reports.read",
  "tours.write",
];

/**
 * The scopes with which a token can do all that a member of each role can. A member signs in with every scope, so
 * a token that gives a role must have these. The test beside this file holds them to the operations' own rules.
 */
export const ROLE_SCOPES: Readonly<Record<Role, readonly Scope[]>> = {
  owner: ["*"],
  admin: ["*"],
  manager,
  staff,
  operator,
  customer,
};
