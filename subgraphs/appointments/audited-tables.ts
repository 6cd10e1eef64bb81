import type { AuditedTables } from "#kernel";
import { frontDesk as readers } from "./access";

export const auditedTables: AuditedTables = {
  "appointments.services": { type: "AppointmentService", readers, label: ["name"] },
  "appointments.resources": { type: "AppointmentResource", readers, label: ["name"] },
  "appointments.time_off": { type: "AppointmentTimeOff", readers, parents: ["resource_id"] },
  "appointments.bookings": {
    type: "Appointment",
    readers,
    parents: ["order_id"],
    ignored: ["remind_at", "moved_by_staff_at"],
  },
  "appointments.client_profiles": { type: "AppointmentClient", readers },
  "appointments.claims": null,
  "appointments.conflicts": null,
};
