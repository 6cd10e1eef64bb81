import { type AuditedTables, tenantStaff } from "#kernel";
import { organisers as readers } from "./access";

export const auditedTables: AuditedTables = {
  "events.events": { type: "Event", readers, label: ["name"] },
  "events.days": { type: "EventDay", readers, label: ["date"], parents: ["event_id"] },
  "events.sessions": { type: "Session", readers, label: ["name"], parents: ["event_id"], ignored: ["seat_count"] },
  "events.seats": {
    type: "Seat",
    readers,
    label: ["sector", "row", "number"],
    parents: ["session_id"],
    currencyOf: ["session_id", "events.sessions"],
  },
  "events.seat_plans": { type: "SeatPlan", readers, label: ["name"] },
  "events.general_admissions": { type: "GeneralAdmission", readers },
  "events.ticket_types": { type: "AdmissionTicketType", readers, label: ["name"], parents: ["event_id"] },
  "events.invitations": { type: "EventInvitee", readers, id: "event_id", secrets: ["user_id"] },
  "events.tickets": {
    type: "Ticket",
    readers: tenantStaff("admin", "orders.read", "refunds.write"),
    parents: ["order_id"],
  },
  // A hold's id lets its bearer buy.
  "events.holds": null,
  "events.seat_claims": null,
  "events.admission_holds": null,
  "events.place_stripes": null,
};
