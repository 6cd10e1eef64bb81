import { randomUUID } from "node:crypto";
import { applyChanges, type Gauge, ownedOrNotFound, sql, type Transaction } from "#kernel";
import type { AttentionMatter, AttentionRequest } from "../port";
import { type AttentionItem, AttentionItems, AttentionKindEnum, attentionNeeded } from "./attention-item.entity";

/** A check finds these again and again, so one that staff have resolved stays so. */
const FOUND_AGAIN = ["unmatched_money", "balance_overdue"];

export async function raiseAttention(tx: Transaction, request: AttentionRequest): Promise<void> {
  const { tenantId, kind, key, summary, subjectId = null, orderId = null } = request;
  const [id, createdAt] = [randomUUID(), tx.clock.now()];
  const fresh = { id, tenantId, kind, key, summary, subjectId, orderId, resolvedAt: null, note: null, createdAt };
  const item = await tx.lockOrInsert(AttentionItems, { tenantId, kind, key }, fresh);
  if (item.id !== id) {
    if (!item.resolvedAt) item.summary = summary;
    if (!item.resolvedAt || FOUND_AGAIN.includes(kind)) return;
    applyChanges(item, { summary, resolvedAt: null, note: null, createdAt });
  }
  tx.publish(attentionNeeded, tenantId, { id: item.id, kind, summary, subjectId, orderId });
}

export async function clearAttention(tx: Transaction, { tenantId, kind, key }: AttentionMatter): Promise<void> {
  const item = await tx.lock(AttentionItems, { tenantId, kind, key });
  if (item) item.resolvedAt ??= tx.clock.now();
}

export async function resolveAttentionItem(tx: Transaction, id: string, note: string): Promise<AttentionItem> {
  const item = ownedOrNotFound(tx.actor, await tx.lock(AttentionItems, id), "Attention item");
  if (!item.resolvedAt) applyChanges(item, { resolvedAt: tx.clock.now(), note });
  return item;
}

export const openAttentionItems: Gauge = {
  name: "foyer_attention_items",
  help: "Open items that need a person, over all tenants.",
  label: "kind",
  async read(ctx) {
    const rows = await ctx.rows<{ kind: string; count: number }>(sql`
      select kind, count(*) as count from commerce.attention_items where resolved_at is null group by kind`);
    const countOf = (kind: string): number => rows.find((row) => row.kind === kind)?.count ?? 0;
    return Object.fromEntries(Object.values(AttentionKindEnum.type).map((kind) => [kind, countOf(kind)]));
  },
};
