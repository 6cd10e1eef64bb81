import type { z } from "zod";
import type { Taxed } from "#kernel";
import {
  applyChanges,
  conflict,
  defineInput,
  describeAmount,
  invalidField,
  optional,
  sumOf,
  type Transaction,
  takeShare,
} from "#kernel";
import { Folios, moneyIn } from "../folios/folio.entity";
import { leviesOf } from "../folios/levies";
import { postCharges } from "../folios/post-to-folio";
import { CHART } from "../ledger/account.entity";
import { postEntry } from "../ledger/post-entry";
import { propertyOf } from "../properties/find-properties";
import { lockStays } from "../reservations/stay";
import { Rooms } from "../rooms/room.entity";
import { decimalAmount, toMinor, toPositiveMinor } from "../shared/amounts";
import { findPlaced, keyOf, lockOwned, rowById } from "../shared/rows";
import { Outlets, PosMethod, type PosOrder, PosOrders, type PosPayment, posOrderStates } from "./pos.entity";

const payer = {
  folioId: optional(keyOf("a folio")).describe("For ROOM: the id or number of the guest's folio."),
  roomId: optional(keyOf("a room")).describe("For ROOM: the id or number of the guest's room, in place of the folio."),
};

const PartInput = defineInput("PosPaymentInput", "One part of a split bill.", {
  method: PosMethod.input.describe("How this part is paid."),
  amount: decimalAmount("This part."),
  ...payer,
});

export const SettleInput = defineInput("SettlePosOrderInput", "How a POS order is paid.", {
  method: optional(PosMethod.input).describe("Required unless `split` is given."),
  amount: optional(decimalAmount("")).describe(
    "What was handed over, in major units; the total if left out. Only cash may be more.",
  ),
  split: optional(PartInput.array().max(20, "must have at most 20 items")).describe("Parts that add up to the total."),
  ...payer,
});
export type SettleInput = z.output<typeof SettleInput>;

interface Part extends Pick<PosPayment, "method" | "amount"> {
  readonly reservationId: string | null;
}

async function partOf(
  tx: Transaction,
  { propertyId }: PosOrder,
  { method, folioId, roomId }: SettleInput,
  amount: number,
  path: string,
): Promise<Part> {
  if (!method || method === "split")
    throw invalidField(`${path}.method`, "must be cash, card, qris, transfer or room, unless a split is given");
  if (method !== "room") return { method, amount, reservationId: null };
  if (!folioId && !roomId) throw invalidField(`${path}.folioId`, "or a room's id is required to charge a room");
  const { reservationId } = await (folioId
    ? findPlaced(tx, Folios, propertyId, folioId, "Folio")
    : findPlaced(tx, Rooms, propertyId, String(roomId), "Room"));
  if (!reservationId) throw conflict("GUEST_NOT_IN_HOUSE", "Nobody is checked in to the room");
  return { method, amount, reservationId };
}

async function partsOf(
  tx: Transaction,
  order: PosOrder,
  input: SettleInput,
): Promise<{ parts: Part[]; change: number }> {
  const { total, currency } = order;
  const owed = describeAmount(total, currency);
  if (!input.split?.length) {
    const change = input.amount === undefined ? 0 : toMinor(input.amount, currency, "input.amount") - total;
    if (change < 0 || (change > 0 && input.method !== "cash"))
      throw invalidField("input.amount", `must be the total of ${owed}, or more in cash`);
    return { parts: [await partOf(tx, order, input, total, "input")], change };
  }
  const parts = [];
  for (const [index, part] of input.split.entries()) {
    const path = `input.split.${index}`;
    parts.push(await partOf(tx, order, part, toPositiveMinor(part.amount, currency, `${path}.amount`), path));
  }
  if (sumOf(parts, ({ amount }) => amount) !== total)
    throw invalidField("input.split", `must add up to the total of ${owed}`);
  return { parts, change: 0 };
}

export async function settlePosOrder(tx: Transaction, key: string, input: SettleInput): Promise<PosOrder> {
  const order = await lockOwned(tx, PosOrders, key, "POS order");
  posOrderStates.require(order.status, "settled");
  const property = await propertyOf(tx, order);
  const { parts, change } = await partsOf(tx, order, input);
  const stays = await lockStays(
    tx,
    parts.flatMap(({ reservationId }) => reservationId ?? []),
    property,
  );
  const description = `${(await rowById(tx, Outlets, order.outletId)).name}, order ${order.number}`;
  const payments: PosPayment[] = [];
  // Each part takes its share of what the parts before it left, so net, service and tax all add up exactly.
  let left: Taxed = { net: order.subtotal, levies: leviesOf(order), gross: order.total };
  for (const { method, amount: paid, reservationId } of parts) {
    const share = takeShare(left, paid);
    left = share.left;
    const { net, levies } = share.taken;
    const sale = { accountCode: CHART.foodAndDrink.code, amount: net, levies, taxCode: "pb1" } as const;
    const stay = stays.find(({ reservation }) => reservation.id === reservationId);
    if (method !== "room")
      await postEntry(
        tx,
        property,
        { source: "pos", subjectId: order.id, key: `part:${payments.length}`, memo: description },
        [moneyIn(method, paid), ...tx.ports.books.earnings(sale.accountCode, share.taken, { kind: "pos" })],
      );
    else if (stay?.reservation.status === "checked_in")
      await postCharges(tx, stay, [{ ...sale, kind: "pos", description }]);
    else throw conflict("GUEST_NOT_IN_HOUSE", "Only a checked-in guest's folio can be charged");
    payments.push({ method, amount: paid, currency: order.currency, folioId: stay?.folio.id ?? null });
  }
  return applyChanges(order, { status: "settled", payments, change });
}
