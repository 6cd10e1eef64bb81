import { type OperationRule, type RowRule, staff, staffWithAny, type TenantRow, tenantStaff } from "#kernel";

const SETUP_SCOPES = ["properties.read", "properties.write", "availability.read"] as const;

export const readSetup: OperationRule = staffWithAny("staff", ...SETUP_SCOPES);
export const writeSetup: OperationRule = staff("manager", "properties.write");
export const readRooms: OperationRule = staffWithAny(
  "operator",
  ...SETUP_SCOPES,
  "housekeeping.read",
  "housekeeping.write",
);
export const readAvailability: OperationRule = staff("staff", "availability.read");
export const writeRates: OperationRule = staff("manager", "ari.write");
export const readReservations: OperationRule = staff("staff", "reservations.read");
export const writeReservations: OperationRule = staff("staff", "reservations.write");
export const readFolios: OperationRule = staff("staff", "folios.read");
export const writeFolios: OperationRule = staff("staff", "folios.write");
export const readGuests: OperationRule = staff("staff", "guests.read");
export const writeGuests: OperationRule = staff("staff", "guests.write");
export const readHousekeeping: OperationRule = staffWithAny("operator", "housekeeping.read", "housekeeping.write");
export const writeHousekeeping: OperationRule = staff("operator", "housekeeping.write");
export const readPos: OperationRule = staffWithAny("operator", "pos.read", "pos.write");
export const writePos: OperationRule = staff("operator", "pos.write");
export const readBooks: OperationRule = staff("manager", "accounting.read");
export const writeBooks: OperationRule = staff("manager", "accounting.write");
export const readReports: OperationRule = staffWithAny("manager", "reports.read", "accounting.read");

/** For what every part of the house refers to: rooms, and the ids of reservations and folios. */
export const houseStaff: RowRule<TenantRow> = {
  ...tenantStaff(
    "operator",
    ...SETUP_SCOPES,
    "ari.write",
    "reservations.read",
    "reservations.write",
    "folios.read",
    "folios.write",
    "guests.read",
    "guests.write",
    "housekeeping.read",
    "housekeeping.write",
    "pos.read",
    "pos.write",
    "accounting.read",
    "accounting.write",
  ),
  label: "its tenant's operator or above, with any hotel scope",
};
export const frontDesk: RowRule<TenantRow> = tenantStaff("staff", "reservations.read", "reservations.write");
export const cashiers: RowRule<TenantRow> = tenantStaff("staff", "folios.read", "folios.write");
