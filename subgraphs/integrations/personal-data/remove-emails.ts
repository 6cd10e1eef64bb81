import { type Sql, sql, type Transaction } from "#kernel";

/** They keep the mail server's reply. A job that has not failed finds its e-mail gone, and ends. */
export async function removeFailedJobs(tx: Transaction, emailIds: readonly string[]): Promise<void> {
  await tx.rows(sql`
    delete from kernel.outbox_jobs where failed_at is not null and payload ->> 'emailId' = any(${emailIds}::text[])`);
}

export async function removeEmails(tx: Transaction, where: Sql): Promise<void> {
  const removed = await tx.rows<{ id: string }>(sql`delete from integrations.emails where ${where} returning id`);
  await removeFailedJobs(
    tx,
    removed.map(({ id }) => id),
  );
}
