// Discounts, voids and transfers. Each takes its share of a charge's service and tax with it. The caller holds the stay's lock.

import { randomUUID } from "node:crypto";
import { addUp, type Context, negated, type Taxed, type Transaction } from "#kernel";
import { CHART } from "../ledger/account.entity";
import { loadNights } from "../reservations/reservation.entity";
import { lockStay, type Stay } from "../reservations/stay";
import { rowById } from "../shared/rows";
import { isChangeFee } from "./change-fees";
import { type Charge, Charges, Folios, loadCharges, type Share, type TaxCode } from "./folio.entity";
import { leviesOf, taxedNights } from "./levies";
import {
  discountFrom,
  type FolioRow,
  firstExcess,
  isForNights,
  type OpenCharge,
  stillTaken,
  takeFrom,
  whatIsLeft,
} from "./open-charges";
import { closeIfSettled, type NewCharge, postCharges } from "./post-to-folio";

type Row = Charge & FolioRow;

/** What is left of a charge, with the charge itself. Nights that are not yet posted have none. */
export type Open = OpenCharge & { readonly row?: Row; readonly isForNights: boolean };

async function readFolio(ctx: Context, { folio, reservation }: Stay): Promise<{ rows: Row[]; toCome: Taxed }> {
  const [charges, nights] = await Promise.all([loadCharges(ctx, folio.id), loadNights(ctx, reservation.id)]);
  return {
    rows: charges.map((row) => ({ ...row, net: row.amount, levies: leviesOf(row), gross: row.total })),
    toCome: taxedNights(nights.filter(({ posted, released }) => !posted && !released)),
  };
}

export async function openChargesOf(ctx: Context, stay: Stay): Promise<Open[]> {
  const { rows, toCome } = await readFolio(ctx, stay);
  return whatIsLeft(rows, toCome)
    .filter(({ gross }) => gross > 0)
    .map((open) => ({
      ...open,
      row: rows.find(({ id }) => id === open.chargeId),
      isForNights: isForNights(rows, open),
    }));
}

function figures({ net, levies }: Taxed): Pick<NewCharge, "amount" | "levies" | "taxCode"> {
  const borne = levies.filter(({ amount }) => amount !== 0);
  const taxCode = (["pb1", "ppn"] satisfies TaxCode[]).find((code) =>
    borne.some(({ accountCode }) => accountCode === CHART[code].code),
  );
  return { amount: net, levies: borne, taxCode };
}

function adjusting(shares: readonly Share[]): Pick<NewCharge, "amount" | "levies" | "taxCode" | "shares"> {
  return {
    ...figures(addUp(shares)),
    shares: shares.map(({ chargeId, net, levies, gross, movedTo, undoes, forNoShow }) => ({
      chargeId,
      net,
      levies,
      gross,
      movedTo,
      undoes,
      forNoShow,
    })),
  };
}

async function postOne(tx: Transaction, stay: Stay, charge: NewCharge): Promise<Charge> {
  return (await postCharges(tx, stay, [charge]))[0] as Charge;
}

/** The amount includes service and tax. It comes off the nights first, unless other charges are given. */
export async function postDiscount(
  tx: Transaction,
  stay: Stay,
  description: string,
  amount: number,
  among?: readonly Open[],
): Promise<Charge> {
  const open = among ?? (await openChargesOf(tx, stay));
  const taken = discountFrom(
    open.toSorted((first, second) => Number(second.isForNights) - Number(first.isForNights)),
    amount,
  );
  // Money that a provider has already given back can be more than the folio has left.
  const beyond = amount - addUp(taken).gross;
  if (beyond > 0) taken.push({ chargeId: null, net: beyond, levies: [], gross: beyond });
  const accountCode = CHART.discounts.code;
  return postOne(tx, stay, { kind: "discount", description, accountCode, ...adjusting(taken.map(negated)) });
}

/** Takes back up to an amount of the discounts that have this description, the latest first. */
export async function withdrawDiscounts(tx: Transaction, stay: Stay, description: string, most: number): Promise<void> {
  const { rows } = await readFolio(tx, stay);
  const given = rows
    .filter((row) => row.kind === "discount" && row.description === description)
    .toReversed()
    .flatMap((row) => stillTaken(rows, row).map((share) => ({ ...share, undoes: row.id })));
  const taken = takeFrom(given, most);
  if (taken.length === 0) return;
  const accountCode = CHART.discounts.code;
  await postOne(tx, stay, {
    kind: "reversal",
    description: `Reversed: ${description}`,
    accountCode,
    ...adjusting(taken),
  });
}

export function postVoid(
  tx: Transaction,
  stay: Stay,
  { row, ...left }: Required<Open>,
  reason: string,
): Promise<Charge> {
  // A transfer of release 0.1.0 does not say which revenue it was.
  const accountCode = row.accountCode === CHART.guests.code ? CHART.discounts.code : row.accountCode;
  const description = `Voided: ${row.description} (${reason})`;
  return postOne(tx, stay, { kind: "reversal", description, accountCode, ...adjusting([negated(left)]) });
}

/** Voids each fee whole, whatever was discounted or moved of it. `withdrawExcess` then takes that back. */
export async function voidPenalties(tx: Transaction, stay: Stay, reason: string): Promise<void> {
  const { rows } = await readFolio(tx, stay);
  for (const row of rows.filter((own) => own.kind === "penalty" && !isChangeFee(own))) {
    const left = addUp([row, ...voidedOf(rows, row).map(negated)]);
    if (left.gross > 0) await postVoid(tx, stay, { ...left, chargeId: row.id, row, isForNights: true }, reason);
  }
}

function voidedOf(rows: readonly Row[], { id }: Row): Share[] {
  const voids = rows.filter(({ kind }) => kind === "reversal");
  return voids.flatMap((own) => stillTaken(rows, own)).filter(({ chargeId }) => chargeId === id);
}

/** The other folio gets a line for each charge. Returns the one line that takes them off the first. */
export async function postTransfer(
  tx: Transaction,
  from: Stay,
  to: Stay,
  amount: number,
  among: readonly Open[],
): Promise<Charge> {
  const moved = takeFrom(among, amount).map((taken) => ({ ...taken, movedTo: randomUUID() }));
  await postCharges(
    tx,
    to,
    moved.map(({ row, movedTo, ...taken }) => ({
      id: movedTo,
      kind: "transfer",
      description: `Transfer from ${from.reservation.ref}: ${row?.description ?? "nights to come"}`,
      accountCode: row?.accountCode ?? CHART.rooms.code,
      ...figures(taken),
    })),
  );
  const description = `Transfer to ${to.reservation.ref}`;
  const accountCode = CHART.guests.code;
  return postOne(tx, from, { kind: "transfer", description, accountCode, ...adjusting(moved.map(negated)) });
}

/** The lines that undo a stay's own charges and its discounts. What it took over from another guest stays. */
export async function reversalsOf(ctx: Context, stay: Stay): Promise<NewCharge[]> {
  const { rows } = await readFolio(ctx, stay);
  return rows.flatMap((row): NewCharge[] => {
    if (row.kind === "transfer" || row.kind === "reversal") return [];
    const voided = voidedOf(rows, row);
    const shares = row.shares ? stillTaken(rows, row) : [{ ...addUp([negated(row), ...voided]), chargeId: row.id }];
    if ((row.shares || voided.length > 0) && addUp(shares).gross === 0) return [];
    const undoing = adjusting(shares.map((share) => ({ ...share, undoes: row.id })));
    const { accountCode, taxCode } = row;
    return [{ kind: "reversal", description: `Reversed: ${row.description}`, accountCode, ...undoing, taxCode }];
  });
}

/**
 * For a stay that now costs less. Takes back what was discounted or moved of charges and nights that are gone, also from
 * the folio that it was moved to, which opens again if it had closed.
 */
export function withdrawExcess(tx: Transaction, stay: Stay): Promise<void> {
  return withdraw(tx, stay, stay.reservation.status === "no_show" ? { forNoShow: true } : {});
}

async function withdraw(tx: Transaction, stay: Stay, cause: Pick<Share, "forNoShow">): Promise<void> {
  for (;;) {
    const { rows, toCome } = await readFolio(tx, stay);
    const found = firstExcess(rows, toCome);
    if (!found) return;
    const { row, excess } = found;
    const { movedTo, ...share } = { ...excess, undoes: row.id };
    const kind = movedTo ? "transfer" : "reversal";
    const { description, accountCode } = row;
    await postOne(tx, stay, {
      kind,
      description: `Reversed: ${description}`,
      accountCode,
      ...adjusting([{ ...share, ...cause }]),
    });
    if (movedTo) await takeBack(tx, { ...negated(share), chargeId: movedTo }, cause);
  }
}

/**
 * Puts back what a no-show took back of the nights, or of a payer's charge for them: discounts, and what had been moved to
 * a folio that is still open.
 */
export async function restoreWithdrawn(tx: Transaction, stay: Stay, chargeId: string | null = null): Promise<void> {
  const { rows } = await readFolio(tx, stay);
  const marked = rows.flatMap(({ shares }) => shares ?? []).filter((own) => own.forNoShow && own.chargeId === chargeId);
  for (const row of rows) {
    const withdrawn = addUp(marked.filter(({ undoes }) => undoes === row.id));
    if (withdrawn.gross <= 0) continue;
    const share = { ...withdrawn, chargeId, undoes: row.id };
    const movedTo = row.shares?.find((own) => own.chargeId === chargeId)?.movedTo;
    if (movedTo && !(await moveAgain(tx, { ...share, chargeId: movedTo }))) continue;
    await postOne(tx, stay, {
      kind: movedTo ? "transfer" : "reversal",
      description: `Restored: ${row.description}`,
      accountCode: row.accountCode,
      ...adjusting([{ ...negated(share), forNoShow: true }]),
    });
  }
}

/** False if the payer's folio has closed. */
async function moveAgain(tx: Transaction, share: Share & { readonly chargeId: string }): Promise<boolean> {
  const { payer, description, accountCode } = await lockPayer(tx, share.chargeId);
  if (payer.folio.status === "closed") return false;
  const restored = { description: `Restored: ${description}`, accountCode, ...adjusting([share]) };
  await postOne(tx, payer, { kind: "transfer", ...restored });
  await restoreWithdrawn(tx, payer, share.chargeId);
  await closeIfSettled(tx, payer);
  return true;
}

/** A charge that was moved, with the stay that took it over. */
async function lockPayer(tx: Transaction, chargeId: string): Promise<Charge & { payer: Stay }> {
  const charge = await rowById(tx, Charges, chargeId);
  return { ...charge, payer: await lockStay(tx, (await rowById(tx, Folios, charge.folioId)).reservationId) };
}

async function takeBack(
  tx: Transaction,
  share: Share & { readonly chargeId: string },
  cause: Pick<Share, "forNoShow">,
): Promise<void> {
  const { payer, description, accountCode } = await lockPayer(tx, share.chargeId);
  payer.folio.status = "open";
  const taken = { description: `Reversed: ${description}`, accountCode, ...adjusting([share]) };
  await postOne(tx, payer, { kind: "transfer", ...taken });
  await withdraw(tx, payer, cause);
  await closeIfSettled(tx, payer);
}
