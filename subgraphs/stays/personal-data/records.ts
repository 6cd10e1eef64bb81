import {
  contactFields,
  contactOf,
  type DataSubject,
  ERASED,
  likeAnywhere,
  type PersonalData,
  personalRecords,
  type Sql,
  sql,
} from "#kernel";
import { Debts } from "../debts/debt.entity";
import { Charges, Folios, Payments } from "../folios/folio.entity";
import { Tasks } from "../housekeeping/task.entity";
import { PosOrders } from "../pos/pos.entity";
import { Reservations } from "../reservations/reservation.entity";
import { Reviews } from "../reviews/review.entity";
import { findEvents } from "./events";
import { findObstacles } from "./obstacles";

const onTheirFolios = ({ ids }: DataSubject): Sql => sql`folio_id = any(${ids}::uuid[])`;
const notesNameThem = ({ uniqueNames }: DataSubject): Sql =>
  sql`notes ilike any(${uniqueNames.map(likeAnywhere)}::text[])`;

export const personalData: PersonalData = {
  records: [
    personalRecords(Reservations, {
      name: "hotelReservations",
      // Not by its order, since staff can give a stay to another guest.
      where: ({ email, ids }) => sql`guest_email = ${email} or customer_id = any(${ids}::uuid[])`,
      contact: (reservation) => contactOf("guest", reservation),
      erased: () => ({
        ...contactFields("guest", { ...ERASED, email: null }),
        guestLastName: null,
        notes: null,
        cancellationReason: null,
      }),
    }),
    personalRecords(Folios, { name: "hotelFolios", where: ({ ids }) => sql`reservation_id = any(${ids}::uuid[])` }),
    personalRecords(Charges, {
      name: "hotelCharges",
      where: onTheirFolios,
      erased: ({ kind, description }, { redactor }) => ({
        description: kind === "room" ? redactor.strayText(description) : redactor.text(description),
      }),
    }),
    personalRecords(Payments, {
      name: "hotelPayments",
      where: onTheirFolios,
      // An order's payment has the order's id there.
      erased: ({ method, reference }, { redactor }) =>
        method === "online" ? {} : { reference: redactor.text(reference) },
    }),
    personalRecords(Debts, {
      name: "hotelDebts",
      // A payable on their folio is a channel's commission.
      where: (subject) => sql`side = 'receivable' and ${onTheirFolios(subject)}`,
      erased: ({ party, description }, { redactor }) => ({
        party: redactor.text(party),
        description: redactor.strayText(description),
      }),
    }),
    personalRecords(Reviews, {
      name: "hotelReviews",
      where: ({ ids, uniqueNames }) => sql`
        reservation_id = any(${ids}::uuid[]) or (reservation_id is null and author = any(${uniqueNames}::text[]))`,
      erased: () => ({ author: ERASED.name, comment: null, reply: null }),
    }),
    personalRecords(PosOrders, {
      name: "posOrders",
      where: (subject) => sql`
        ${notesNameThem(subject)}
        or exists (select from jsonb_array_elements(payments) as part where part ->> 'folioId' = any(${subject.ids}::text[]))`,
      erased: ({ notes }, { redactor }) => ({ notes: redactor.text(notes) }),
    }),
    personalRecords(Tasks, {
      name: "housekeepingTasks",
      where: notesNameThem,
      erased: ({ notes }, { redactor }) => ({ notes: redactor.strayText(notes) }),
    }),
  ],
  obstacles: findObstacles,
  events: findEvents,

  async beforeErasure(tx, { tenantId }) {
    // Read by the trigger that otherwise keeps a folio's lines from changing. It ends with the transaction.
    await tx.rows(sql`select set_config('stays.erasing', ${tenantId}, true)`);
  },
};
