import { type Sql, sql, type Transaction } from "#kernel";

/** Amounts, times and states say nothing of who someone is, and the log of money must stay readable. */
const MAY_BE_PERSONAL = sql`(
  value ->> 'kind' in ('text', 'nested') and key !~ '^(status|kind|method|currency|role|rule|side|source|provider)$|_id$'
  or key ~ 'birth')`;

/** The changes stay, and still say which fields they touched. Those fields are then hidden, as a secret is. */
export async function hideTexts(tx: Transaction, where: Sql, onlyFields: Sql = MAY_BE_PERSONAL): Promise<void> {
  await tx.rows(sql`
    update integrations.audit_changes set label = null, fields = (
      select coalesce(jsonb_object_agg(key, case when ${onlyFields} then '{"kind": "secret"}' else value end), '{}')
      from jsonb_each(fields))
    where ${where}`);
}
