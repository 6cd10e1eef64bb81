// Rules that a product's own settings show as a plain percentage, as a hotel shows its service charge.
import { randomUUID } from "node:crypto";
import { applyChanges, basisPoints, type Context, loaderByParent, sql, type Transaction } from "#kernel";
import { lockToSave } from "../pricing/listed";
import type { OwnedRate, Owner } from "../pricing/port";
import { lastPosition } from "./manage-tax-rules";
import { TaxRules } from "./tax-rule.entity";

const loadRulesOfOwner = loaderByParent(TaxRules, "ownerId", sql`number`);

export async function rateOf(
  ctx: Context,
  ownerId: string,
  role: string,
): Promise<{ ruleId: string | null; percent: number }> {
  const rule = (await loadRulesOfOwner(ctx, ownerId)).find(({ ownerRole }) => ownerRole === role);
  return { ruleId: rule?.id ?? null, percent: rule?.active ? (rule.basisPoints ?? 0) / 100 : 0 };
}

export async function setRate(tx: Transaction, owner: Owner, rate: OwnedRate, percent: number): Promise<void> {
  const { id: ownerId, tenantId } = owner;
  const now = await rateOf(tx, ownerId, rate.role);
  // A client that sends back what it read must not undo what staff made of the rule.
  if (now.ruleId && now.percent === percent) return;
  const earlier = await lockToSave(tx, TaxRules, "Tax rule", tenantId, now.ruleId ?? undefined);
  const figures = { basisPoints: basisPoints(percent), amount: null, currency: null, active: percent > 0 };
  const method = rate.compounds ? "compound" : "added";
  if (earlier) {
    applyChanges(earlier, { ...figures, method: earlier.method === "per_adult_night" ? method : earlier.method });
    return;
  }
  await tx.insert(TaxRules, {
    ...figures,
    id: randomUUID(),
    tenantId,
    position: await lastPosition(tx, tenantId),
    name: rate.name,
    isTax: rate.isTax,
    accountCode: rate.accountCode,
    method,
    appliesTo: { kinds: [], productIds: [ownerId] },
    onExtras: true,
    onServiceFee: false,
    ownerId,
    ownerRole: rate.role,
  });
}
