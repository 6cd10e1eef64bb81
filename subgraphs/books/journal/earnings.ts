import type { Taxed } from "#kernel";
import type { Dimensions, Posting } from "../port";

export function earnings(code: string, { net, levies }: Pick<Taxed, "net" | "levies">, sold: Dimensions): Posting[] {
  return [
    { measure: "net", ...sold, code, amount: -net },
    ...levies.map(
      ({ accountCode, amount, isTax, name, basisPoints }): Posting => ({
        ...sold,
        code: accountCode,
        amount: -amount,
        measure: isTax ? "tax" : "charge",
        levyName: name,
        levyBasisPoints: basisPoints,
        levyBase: -net,
      }),
    ),
  ];
}
