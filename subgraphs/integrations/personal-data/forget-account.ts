import { sql, type Transaction } from "#kernel";
import type { UserFacts } from "../../identity/port";
import { hideTexts } from "./hide-changes";
import { removeEmails } from "./remove-emails";

/**
 * What they did as a tenant's staff stays under their address, or deleting an account would be a way to cover one's
 * tracks. E-mails about their purchases are the sellers'.
 */
export async function forgetAccount(tx: Transaction, userId: string, user: UserFacts): Promise<void> {
  // An address that nobody proved may be someone else's.
  if (user.emailProved)
    await removeEmails(tx, sql`recipient = ${user.email} and (tenant_id is null or kind = 'member_invitation')`);
  await hideTexts(
    tx,
    sql`subject_type in ('Member', 'Email') and entry_id in (
      select entry_id from integrations.audit_changes where subject_type = 'Member' and history_of && array[${userId}])`,
  );
  // A member's purchases are logged, and so are the changes that this deletion has just made to them.
  const theirEntries = sql`
    select id from integrations.audit_entries where user_id = ${userId} and operation = 'purchaseAdmission'
    union all select nullif(current_setting('foyer.audit_entry', true), '')::uuid`;
  await hideTexts(
    tx,
    sql`entry_id in (${theirEntries}) and subject_type in ('Order', 'Ticket', 'Customer')`,
    sql`key ~ '(buyer|holder|first|last)_name'`,
  );
}
