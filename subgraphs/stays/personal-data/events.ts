// The hotel contract's events are snapshots, which name things by number and repeat what staff typed.
import { type Context, type DataSubject, ERASED, type PersonalEvents, type Redactor, sql } from "#kernel";
import { folioCharged, folioSettled, paymentFailed, paymentReceived, paymentRefunded } from "../folios/folio-events";
import { taskCompleted } from "../housekeeping/manage-tasks";
import { journalPosted } from "../ledger/post-entry";
import { RESERVATION_TOPICS } from "../reservations/reservation-events";
import { reviewReceived } from "../reviews/manage-reviews";

type Texts<Field extends string> = Readonly<Record<Field, string | null>>;

function redacted<Field extends string>(redactor: Redactor, item: Texts<Field>, field: Field): Texts<Field> {
  return { ...item, [field]: redactor.text(item[field]) };
}

function erasedReservation({ primary_guest }: { primary_guest: object }): object {
  return {
    primary_guest: { ...primary_guest, first_name: ERASED.name, last_name: null, email: null, phone: null },
    notes: null,
    cancellation_reason: null,
  };
}

export async function findEvents(ctx: Context, { ids }: DataSubject): Promise<PersonalEvents[]> {
  const theirs = sql`where id = any(${ids}::uuid[])`;
  const rows = await ctx.rows<{ what: string; number: number }>(sql`
    select 'guest' as what, number from identity.customer_directory ${theirs}
    union all select 'reservation', number from stays.reservations ${theirs}
    union all select 'review', number from stays.reviews ${theirs}
    union all select 'task', number from stays.housekeeping_tasks ${theirs}
    union all select 'entry', number from books.entries ${theirs}`);
  const numbers = (what: string): number[] => rows.filter((row) => row.what === what).map(({ number }) => number);
  const ofReservations = { topics: Object.values(RESERVATION_TOPICS), erased: erasedReservation };
  return [
    { ...ofReservations, path: ["id"], values: numbers("reservation") },
    // From before a stay was given to another guest.
    { ...ofReservations, path: ["primary_guest", "id"], values: numbers("guest") },
    {
      topics: [folioCharged, folioSettled],
      path: ["reservation_id"],
      values: numbers("reservation"),
      erased: (folio: { charges: Texts<"description">[]; payments: Texts<"reference">[] }, redactor) => ({
        charges: folio.charges.map((charge) => redacted(redactor, charge, "description")),
        payments: folio.payments.map((payment) => redacted(redactor, payment, "reference")),
      }),
    },
    {
      topics: [paymentReceived, paymentFailed, paymentRefunded],
      path: ["reservation_id"],
      values: numbers("reservation"),
      erased: (payment: Texts<"reference">, redactor) => redacted(redactor, payment, "reference"),
    },
    {
      topics: [reviewReceived],
      path: ["id"],
      values: numbers("review"),
      erased: () => ({ author: ERASED.name, comment: null }),
    },
    {
      topics: [taskCompleted],
      path: ["id"],
      values: numbers("task"),
      erased: (task: Texts<"notes">, redactor) => redacted(redactor, task, "notes"),
    },
    {
      topics: [journalPosted],
      path: ["id"],
      values: numbers("entry"),
      erased: (entry: Texts<"memo">, redactor) => redacted(redactor, entry, "memo"),
    },
  ];
}
