import type { Context } from "#kernel";
import { sumOf } from "#kernel";
import type { Charge } from "./folio.entity";
import { loadCharges } from "./folio.entity";

/** The description of what a stay's terms keep of the nights that its guest gives up. */
export const CHANGE_FEE = "Change fee";

export function isChangeFee({ kind, description }: Pick<Charge, "kind" | "description">): boolean {
  return kind === "penalty" && description === CHANGE_FEE;
}

/** What is left of a folio's change fees, after the discounts and voids that name them. */
export async function changeFeesOf(ctx: Context, folioId: string): Promise<number> {
  const charges = await loadCharges(ctx, folioId);
  const shares = charges.flatMap((charge) => charge.shares ?? []);
  return sumOf(charges.filter(isChangeFee), ({ id, total }) =>
    Math.max(0, total + sumOf(shares, ({ chargeId, gross, movedTo }) => (chargeId === id && !movedTo ? gross : 0))),
  );
}
