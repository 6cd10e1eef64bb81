import type { Terms } from "#kernel";
import type { Goods, ProductSelection } from "../pricing/port";
import { TERMS_PRESETS } from "./presets";

export interface OwnTerms {
  readonly appliesTo: ProductSelection;
  readonly terms: Terms;
}

const NOTHING_GOES_BACK = "The terms of the sale give nothing back now";

/** The seller's terms for the most specific product, else for the kind, else for everything; or else the stock's own. */
export function chooseTerms(
  all: readonly OwnTerms[],
  { kind, countsAs, terms: usual = TERMS_PRESETS.ticketing }: Pick<Goods, "kind" | "countsAs" | "terms">,
): Terms {
  const chosen =
    countsAs.flatMap((id) => all.filter(({ appliesTo }) => appliesTo?.productIds.includes(id)))[0] ??
    all.find(({ appliesTo }) => appliesTo?.kinds.includes(kind)) ??
    all.find(({ appliesTo }) => appliesTo === null);
  if (!chosen) return usual;
  // What a called-off or late cancellation does is the stock's to say, whatever goes back.
  const { noShow, calledOffRule, lateRefusal } = usual;
  return { noShow, ...chosen.terms, calledOffRule, lateRefusal: lateRefusal && NOTHING_GOES_BACK };
}
