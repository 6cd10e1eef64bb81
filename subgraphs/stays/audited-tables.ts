import { type AuditedTables, tenantStaff } from "#kernel";
import { cashiers, frontDesk, houseStaff } from "./access";

const setup = tenantStaff("staff", "properties.read", "properties.write", "availability.read");
const rateKeepers = tenantStaff("staff", "availability.read", "ari.write");
const bookkeepers = tenantStaff("manager", "accounting.read", "accounting.write");
const waiters = tenantStaff("operator", "pos.read", "pos.write");
const named = { label: ["name"] };

export const auditedTables: AuditedTables = {
  "stays.properties": { type: "HotelProperty", readers: setup, ...named },
  "stays.room_types": { type: "HotelRoomType", readers: setup, ...named },
  "stays.rooms": { type: "HotelRoom", readers: houseStaff, ...named, parents: ["reservation_id"] },
  "stays.room_outages": { type: "HotelRoomOutage", readers: houseStaff, parents: ["room_id"], ignored: ["under_way"] },
  "stays.rate_plans": { type: "HotelRatePlan", readers: setup, ...named },
  "stays.channels": { type: "HotelChannel", readers: setup, ...named },
  "stays.rates": {
    type: "HotelRate",
    readers: rateKeepers,
    label: ["date"],
    parents: ["room_type_id", "rate_plan_id"],
    currencyOf: ["rate_plan_id", "stays.rate_plans"],
  },
  "stays.sell_limits": { type: "HotelSellLimit", readers: rateKeepers, label: ["date"], parents: ["room_type_id"] },
  "stays.reservations": { type: "HotelReservation", readers: frontDesk, label: ["ref"], parents: ["order_id"] },
  "stays.folios": { type: "HotelFolio", readers: cashiers, parents: ["reservation_id"] },
  "stays.folio_charges": {
    type: "HotelCharge",
    readers: cashiers,
    label: ["description"],
    parents: ["folio_id"],
    ignored: ["levies"],
  },
  "stays.folio_payments": { type: "HotelPayment", readers: cashiers, parents: ["folio_id"] },
  "stays.debts": { type: "HotelDebt", readers: bookkeepers, label: ["party"], parents: ["folio_id"] },
  "stays.night_audits": { type: "HotelNightAudit", readers: bookkeepers, label: ["date"] },
  "stays.housekeeping_tasks": {
    type: "HousekeepingTask",
    readers: tenantStaff("operator", "housekeeping.read", "housekeeping.write"),
    parents: ["room_id"],
  },
  "stays.outlets": { type: "PosOutlet", readers: waiters, ...named },
  "stays.outlet_tables": { type: "PosTable", readers: waiters, ...named, parents: ["outlet_id"] },
  "stays.menu_items": { type: "PosMenuItem", readers: waiters, ...named, parents: ["outlet_id"] },
  "stays.pos_orders": { type: "PosOrder", readers: waiters, ignored: ["levies"] },
  "stays.reviews": { type: "HotelReview", readers: tenantStaff("staff", "guests.read", "guests.write") },
  "stays.room_nights": null,
  "stays.room_holds": null,
  "stays.conflicts": null,
};
