import { budgetOf, type Context } from "#kernel";
import type { GraphResult } from "#kernel/internal";

/**
 * The whole answer to an operation that has used up its budget. Which of its fields got in first depends on the
 * executor and on timing, so none of them is shown.
 */
export function refusalIfExhausted(ctx: Context): GraphResult | null {
  const budget = budgetOf(ctx);
  return budget.isExhausted ? { data: null, errors: [budget.refusal().toGraphQLError()] } : null;
}
