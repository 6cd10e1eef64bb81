import { type Context, defineLoader, type Loader, type Source, sql, withJoins } from "#kernel";
import { type GuestContact, guestContact, joinGuest } from "../guests/guest-contact";
import { selectRows } from "../shared/rows";
import { CHARGED, type Folio, Folios, PAID } from "./folio.entity";

export interface FolioTotals {
  readonly charged: number;
  readonly paid: number;
  readonly balance: number;
}

interface Extras extends FolioTotals {
  readonly invoiceNumber: string | null;
  readonly ref: string;
  readonly checkIn: string;
  readonly checkOut: string;
  readonly guest: GuestContact;
}

export type FolioView = Folio & Extras;

export function folioViews(ctx: Context): Source<FolioView> {
  return withJoins<Folio, Extras>(
    Folios,
    sql`join stays.reservations on reservations.id = folios.reservation_id ${joinGuest(ctx)}`,
    {
      charged: CHARGED,
      paid: PAID,
      balance: sql`${CHARGED} - ${PAID}`,
      invoiceNumber: sql`(select number from invoices.standing where subject_id = folios.id)`,
      ref: sql`reservations.ref`,
      checkIn: sql`reservations.check_in`,
      checkOut: sql`reservations.check_out`,
      guest: guestContact(ctx),
    },
  );
}

export const loadFolio: Loader<FolioView | null> = defineLoader<FolioView | null>(async (ctx, ids) => {
  const folios = await selectRows(ctx, folioViews(ctx), sql`folios.id = any(${ids}::uuid[])`);
  return new Map(folios.map((folio) => [folio.id, folio]));
}, null);

/** A result that an earlier release stored under an idempotency key has the number's digits alone. */
export function invoiceNumberOf({
  invoiceNumber,
  invoiceSequence,
}: FolioView & { invoiceSequence?: number }): string | null {
  return invoiceSequence ? `INV-${String(invoiceSequence).padStart(6, "0")}` : (invoiceNumber ?? null);
}
