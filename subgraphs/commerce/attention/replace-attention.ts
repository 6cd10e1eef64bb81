import { sql, type Transaction } from "#kernel";
import type { AttentionFinding, AttentionMatter } from "../port";
import { type AttentionItem, attentionNeeded } from "./attention-item.entity";

type Raised = Pick<AttentionItem, "id" | "summary" | "subjectId" | "orderId"> & { readonly wasOpen: boolean };

/** In two statements, since retiring one thing can hit thousands of bookings. */
export async function replaceAttention(
  tx: Transaction,
  { tenantId, kind }: Omit<AttentionMatter, "key">,
  earlier: readonly AttentionFinding[],
  present: readonly AttentionFinding[],
): Promise<void> {
  const now = tx.clock.now();
  const [told, found] = [
    new Map(earlier.map(({ key, summary }) => [key, summary])),
    new Set(present.map(({ key }) => key)),
  ];
  const gone = [...told.keys()].filter((key) => !found.has(key));
  const fresh = present.filter(({ key, summary }) => told.get(key) !== summary);
  if (gone.length > 0)
    tx.write(sql`
      update commerce.attention_items set resolved_at = ${now}
      where tenant_id = ${tenantId} and kind = ${kind} and key = any(${gone}::text[]) and resolved_at is null`);
  if (fresh.length === 0) return;
  const raised = await tx.rows<Raised>(sql`
    with given as (
      select * from json_to_recordset(${JSON.stringify(fresh)}) as given (key text, summary text, "subjectId" uuid, "orderId" uuid)),
    listed as (
      select key from commerce.attention_items join given using (key)
      where tenant_id = ${tenantId} and kind = ${kind} and resolved_at is null)
    insert into commerce.attention_items as items (id, tenant_id, kind, key, summary, subject_id, order_id, created_at)
    select gen_random_uuid(), ${tenantId}, ${kind}, key, summary, "subjectId", "orderId", ${now} from given order by key
    on conflict (tenant_id, kind, key) do update set summary = excluded.summary, resolved_at = null, note = null,
      created_at = case when items.resolved_at is null then items.created_at else excluded.created_at end
    returning id, summary, subject_id as "subjectId", order_id as "orderId", key in (select key from listed) as "wasOpen"`);
  for (const { wasOpen, ...item } of raised) if (!wasOpen) tx.publish(attentionNeeded, tenantId, { ...item, kind });
}
