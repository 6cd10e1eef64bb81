import {
  type Context,
  column,
  defineLoader,
  defineTable,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  States,
  sql,
} from "#kernel";
import type { AuthorisationFacts, AuthorisationStatus, TransferStatus } from "../port";

export type CardProviderName = "stripe" | "mock_gateway";

/** Only forwards, so a late answer never undoes a release or a capture. */
export const authorisationStates = new States<AuthorisationStatus>("authorisation", "AUTHORISATION_INVALID_STATE", {
  initiated: ["awaiting_card", "authorised", "declined", "releasing"],
  awaiting_card: ["awaiting_card", "authorised", "declined", "releasing"],
  authorised: ["captured", "releasing"],
  releasing: ["released"],
  declined: [],
  captured: [],
  released: [],
});

export const Authorisations = defineTable("commerce.authorisations", {
  id: column.uuid(),
  tenantId: column.uuid(),
  bookingId: column.uuid(),
  provider: column.text().$type<CardProviderName>(),
  status: column.text().$type<AuthorisationStatus>(),
  amount: column.bigint(),
  currency: column.text(),
  reference: column.text().nullable(),
  /** The payer and their card token, so that every try sends the provider the same request. */
  sealedInstrument: column.text(),
  sealedClientSecret: column.text().nullable(),
  sealedActionUrl: column.text().nullable(),
  /** Why the card was last refused, when it was given or when it was charged. */
  declineReason: column.text().nullable(),
  checkAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Authorisation = RowOf<typeof Authorisations>;

/** Money that moves on an authorisation's card: its capture, and refunds of that. */
export const CardTransfers = defineTable("commerce.card_transfers", {
  id: column.uuid(),
  tenantId: column.uuid(),
  bookingId: column.uuid(),
  authorisationId: column.uuid(),
  kind: column.text().$type<"capture" | "refund">(),
  status: column.text().$type<TransferStatus>(),
  amount: column.bigint(),
  currency: column.text(),
  reference: column.text().nullable(),
  receiptUrl: column.text().nullable(),
  failureReason: column.text().nullable(),
  checkAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type CardTransfer = RowOf<typeof CardTransfers>;

export const loadAuthorisation: Loader<Authorisation | null> = loaderById(Authorisations);
export const loadTransfer: Loader<CardTransfer | null> = loaderById(CardTransfers);
export const loadTransfersOfBooking: Loader<readonly CardTransfer[]> = loaderByParent(
  CardTransfers,
  "bookingId",
  sql`created_at, id`,
);

export const loadCurrentAuthorisation: Loader<Authorisation | null> = defineLoader<Authorisation | null>(
  async (ctx, bookingIds) => {
    const rows = await ctx.rows<Authorisation>(sql`
    select ${Authorisations.columns} from commerce.authorisations
    where booking_id = any(${bookingIds}::uuid[]) and status in ('initiated', 'awaiting_card', 'authorised', 'captured')`);
    return new Map(rows.map((row) => [row.bookingId, row]));
  },
  null,
);

export async function captureOf(ctx: Context, bookingId: string): Promise<CardTransfer | null> {
  return (
    (await loadTransfersOfBooking(ctx, bookingId)).find(
      ({ kind, status }) => kind === "capture" && status !== "failed",
    ) ?? null
  );
}

export function factsOf(
  ctx: Context,
  { id, status, amount, currency, reference, declineReason, sealedClientSecret, sealedActionUrl }: Authorisation,
): AuthorisationFacts {
  const clientSecret = sealedClientSecret && ctx.vault.open(sealedClientSecret);
  return {
    id,
    status,
    amount,
    currency,
    reference,
    declineReason,
    clientSecret,
    actionUrl: sealedActionUrl && ctx.vault.open(sealedActionUrl),
  };
}
