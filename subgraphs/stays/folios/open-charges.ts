// What is left of a folio's charges. A folio is append-only, so a discount, a transfer or a void names what it takes from.
import { addUp, negated, type Taxed, takeShare, withoutFixedLevies } from "#kernel";
import type { ChargeKind, Share } from "./folio.entity";

export interface FolioRow extends Taxed {
  readonly id: string;
  readonly kind: ChargeKind;
  readonly shares: readonly Share[] | null;
}

/** A charge, or with no id all the nights that are not yet posted. */
export interface OpenCharge extends Taxed {
  readonly chargeId: string | null;
}

/** What a night to come can turn into. */
const NIGHT_KINDS: readonly ChargeKind[] = ["room", "addon", "penalty"];
const NOTHING: Taxed = addUp([]);

export function isForNights(rows: readonly FolioRow[], { chargeId }: OpenCharge): boolean {
  return chargeId === null || rows.some(({ id, kind }) => id === chargeId && NIGHT_KINDS.includes(kind));
}

function sharesOf(rows: readonly FolioRow[], chargeId: string | null): Share[] {
  return rows.flatMap(({ shares }) => shares ?? []).filter((share) => share.chargeId === chargeId);
}

/** Sets a negative amount against the charges in turn. Returns what they could not cover. */
function setAgainst(left: Map<string | null, Taxed>, ids: readonly (string | null)[], amount: Taxed): Taxed {
  let rest = amount;
  for (const id of ids) {
    const own = left.get(id) ?? NOTHING;
    if (own.gross <= 0) continue;
    const net = addUp([own, rest]);
    left.set(id, net.gross > 0 ? net : NOTHING);
    if (net.gross > 0) return NOTHING;
    rest = net;
  }
  return rest;
}

/**
 * Each charge with what is left of it, oldest first, and then the nights to come. A negative one has had more taken from
 * it than it now comes to, because it was cancelled or shortened.
 */
export function whatIsLeft(rows: readonly FolioRow[], toCome: Taxed): OpenCharge[] {
  const charges = rows.filter(({ shares }) => shares === null);
  const left = new Map<string | null, Taxed>(charges.map((row) => [row.id, addUp([row, ...sharesOf(rows, row.id)])]));
  left.set(null, toCome);
  // What was taken from nights to come follows them as they are posted.
  const nights = charges.filter(({ kind }) => NIGHT_KINDS.includes(kind)).map(({ id }) => id);
  const uncovered = setAgainst(left, [null, ...nights.toReversed()], addUp(sharesOf(rows, null)));
  if (uncovered.gross < 0) left.set(null, uncovered);
  // Release 0.1.0 took amounts off without naming a charge.
  const unnamed = charges.filter(({ gross }) => gross < 0).map(({ id }) => id);
  const takenOff = addUp(unnamed.map((id) => left.get(id) ?? NOTHING));
  for (const id of unnamed) left.delete(id);
  setAgainst(left, [...left.keys()], takenOff);
  return [...left].filter(([, { gross }]) => gross !== 0).map(([chargeId, own]) => ({ ...own, chargeId }));
}

/** Takes an amount from the charges in turn, each with its levies in proportion, as far as they go. */
export function takeFrom<Open extends OpenCharge>(charges: readonly Open[], gross: number): Open[] {
  const exact = charges.find((charge) => charge.gross === gross);
  let wanted = gross;
  return (exact ? [exact] : charges).flatMap((charge) => {
    const taken = Math.min(wanted, charge.gross);
    if (taken <= 0) return [];
    wanted -= taken;
    return [takeShare(charge, taken).taken];
  });
}

/** As `takeFrom`, but a fixed levy such as a city tax is touched only once nothing else is left. */
export function discountFrom(charges: readonly OpenCharge[], gross: number): OpenCharge[] {
  if (charges.some((charge) => charge.gross === gross)) return takeFrom(charges, gross);
  const prices = charges.map((charge) => ({ ...charge, ...withoutFixedLevies(charge) }));
  const first = takeFrom(prices, gross);
  const fixed = charges.map((charge) => ({ ...charge, ...addUp([charge, negated(withoutFixedLevies(charge))]) }));
  return [...first, ...takeFrom(fixed, gross - addUp(first).gross)];
}

/** What a row has taken from each charge and not given back since, as positive amounts. */
export function stillTaken(rows: readonly FolioRow[], { id, shares }: FolioRow): Share[] {
  const own = (shares ?? []).filter(({ undoes }) => undoes === undefined);
  return [...new Map(own.map((share) => [share.chargeId, share])).values()]
    .map((share) => {
      const undone = sharesOf(rows, share.chargeId).filter(({ undoes }) => undoes === id);
      return { ...share, ...negated(addUp([...own.filter(({ chargeId }) => chargeId === share.chargeId), ...undone])) };
    })
    .filter(({ gross }) => gross > 0);
}

/** The latest adjustment that has taken more from a charge than is there, with the excess. */
export function firstExcess<Row extends FolioRow>(
  rows: readonly Row[],
  toCome: Taxed,
): { row: Row; excess: Share } | null {
  // Voids come last, since a cancellation reverses only what they left.
  const isVoid = ({ kind }: Row): number => Number(kind === "reversal");
  const latestFirst = rows.toReversed().toSorted((first, second) => isVoid(first) - isVoid(second));
  for (const { chargeId, gross } of whatIsLeft(rows, toCome).filter((charge) => charge.gross < 0))
    for (const row of latestFirst) {
      const share = stillTaken(rows, row).find((own) => own.chargeId === chargeId);
      if (share) return { row, excess: takeShare(share, Math.min(share.gross, -gross)).taken };
    }
  return null;
}
