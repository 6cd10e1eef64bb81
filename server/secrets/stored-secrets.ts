// What the database knows of the installation's secret. It never holds the secret that is in force.
import { type Sql, StartupError, sql } from "#kernel";
import { type Database, type EarlierSecret, type KeyRing, Vault } from "#kernel/internal";

/** Rows of `kernel.installation`, each named `secret-` and its key. */
export interface StoredSecrets {
  /** Of the secret in force. A new database has none. */
  readonly fingerprint?: string;
  /** The secrets that it replaced, sealed with it. */
  readonly earlier?: string;
  /** The new secret's fingerprint, from the start of a rotation to its end. */
  readonly proposed?: string;
  /** The name of a running process that lacks the proposed secret. */
  readonly objection?: string;
}

type Reader = Pick<Database, "rows">;

export const SECRET_FACTS: Sql = sql`
  select coalesce(json_object_agg(substr(name, 8), value), '{}') as stored
  from kernel.installation where name like 'secret-%'`;

export async function readStoredSecrets(database: Reader): Promise<StoredSecrets> {
  return (await database.rows<{ stored: StoredSecrets }>(SECRET_FACTS))[0]?.stored ?? {};
}

export function fingerprintOf(secret: string): string {
  return new Vault(secret).sign("fingerprint", "");
}

/** Null if the secret in force is none of those known. */
export function ringFrom({ fingerprint, earlier, proposed }: StoredSecrets, known: readonly string[]): KeyRing | null {
  const current = known.find((secret) => fingerprintOf(secret) === fingerprint);
  if (current === undefined) return null;
  return {
    current,
    earlier: earlier ? (JSON.parse(new Vault(current).open(earlier)) as EarlierSecret[]) : [],
    next: known.find((secret) => secret !== current && fingerprintOf(secret) === proposed) ?? null,
  };
}

/** One statement, so the fingerprint and the earlier secrets always agree. */
export async function storeRing(database: Reader, before: KeyRing, { current, earlier }: KeyRing): Promise<void> {
  const stored = await database.rows(sql`
    with switched as (
      update kernel.installation set value = ${fingerprintOf(current)}
      where name = 'secret-fingerprint' and value = ${fingerprintOf(before.current)} returning 1)
    insert into kernel.installation select 'secret-earlier', ${new Vault(current).seal(JSON.stringify(earlier))} from switched
    on conflict (name) do update set value = excluded.value returning 1`);
  if (stored.length === 0) throw new StartupError("another command changed the secret meanwhile");
}

/** Records a fact unless it is there already. */
export async function noteSecretFact(database: Reader, key: keyof StoredSecrets, value: string): Promise<void> {
  await database.rows(
    sql`insert into kernel.installation values (${`secret-${key}`}, ${value}) on conflict do nothing`,
  );
}

export async function dropProposal(database: Reader): Promise<void> {
  await database.rows(sql`delete from kernel.installation where name in ('secret-proposed', 'secret-objection')`);
}
