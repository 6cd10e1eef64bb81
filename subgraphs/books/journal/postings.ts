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

/** Adds up those of one account and set of dimensions, and leaves out what comes to nothing. */
function merged(postings: readonly Posting[], isCredit: (posting: Posting) => boolean): Posting[] {
  const lines = new Map<string, Posting>();
  for (const own of postings) {
    const { code, measure, lineId, kind, productId, levyName, levyBasisPoints, method, provider } = own;
    const key = [
      code,
      isCredit(own),
      measure,
      lineId,
      kind,
      productId,
      levyName,
      levyBasisPoints,
      method,
      provider,
    ].join("\n");
    const earlier = lines.get(key);
    const levyBase = own.levyName ? (own.levyBase ?? 0) + (earlier?.levyBase ?? 0) : undefined;
    lines.set(key, { ...own, amount: own.amount + (earlier?.amount ?? 0), levyBase });
  }
  return [...lines.values()].filter(({ amount }) => amount !== 0);
}

/** An account's debits stay apart from its credits. */
export function bySide(postings: readonly Posting[]): Posting[] {
  return merged(
    postings.filter(({ amount }) => amount !== 0),
    ({ amount }) => amount < 0,
  );
}

export function difference(wanted: readonly Posting[], posted: readonly Posting[]): Posting[] {
  const reversed = posted.map((own) => ({ ...own, amount: -own.amount, levyBase: -(own.levyBase ?? 0) }));
  const lines = merged([...wanted, ...reversed], () => false);
  return lines.toSorted((first, second) => Number(first.amount < 0) - Number(second.amount < 0));
}
