// What Foyer assumes of a database and cannot set for itself.
import type { ClientBase } from "pg";
import { StartupError } from "../values/errors";
import { connectOnce } from "./connect";

export interface DatabaseCheck {
  readonly name: string;
  /** An `error` stops the start. */
  readonly level: "ok" | "warning" | "error";
  /** One line. For a fault, it says what to do. */
  readonly message: string;
}

export const EXTENSIONS = ["unaccent", "pg_trgm", "btree_gist", "cube"];
const OLDEST_VERSION = 15;
const SHORTEST_TIME_LIMIT = 5000;

interface Facts {
  readonly version: string;
  readonly encoding: string;
  readonly foldsCase: boolean;
  readonly role: string;
  readonly database: string;
  readonly isNew: boolean;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
  readonly mayCreateSchemas: boolean;
  readonly mayUseTemporary: boolean;
  /** Null if there is no such schema. */
  readonly mayCreateInPublic: boolean | null;
  readonly missingExtensions: string[];
  readonly closedSchemas: string[];
  readonly shortLimits: string[];
  readonly unsafeSettings: string[];
}

const FACTS = `
  select current_setting('server_version') as version, current_setting('server_encoding') as encoding,
    case when current_setting('server_encoding') = 'UTF8'
      then lower(convert_from(decode('d096', 'hex'), 'UTF8') collate "default") = convert_from(decode('d0b6', 'hex'), 'UTF8')
    end as "foldsCase",
    quote_ident(current_user) as role, quote_ident(current_database()) as database,
    not exists (select from pg_tables where schemaname = 'public' and tablename = 'foyer_migrations') as "isNew",
    pg_is_in_recovery() as "isStandby", current_setting('default_transaction_read_only')::boolean as "isReadOnly",
    has_database_privilege(current_database(), 'create') as "mayCreateSchemas",
    has_database_privilege(current_database(), 'temporary') as "mayUseTemporary",
    (select has_schema_privilege(oid, 'create') and has_schema_privilege(oid, 'usage')
     from pg_namespace where nspname = 'public') as "mayCreateInPublic",
    array(select unnest($1::text[]) except select name::text from pg_available_extensions) as "missingExtensions",
    array(select distinct extnamespace::regnamespace::text from pg_extension
          where extname = any($1) and not has_schema_privilege(extnamespace, 'usage')) as "closedSchemas",
    array(select name from pg_settings
          where name in ('statement_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')
            and case when vartype = 'integer' then setting::int end between 1 and $2::int - 1) as "shortLimits",
    array(select name from pg_settings where name in ('fsync', 'synchronous_commit') and setting = 'off') as "unsafeSettings"`;

type Fault = readonly [level: "warning" | "error", message: string];

/** An installation that already runs on such a database is warned, and not shut out. */
const levelFor = ({ isNew }: Facts): Fault[0] => (isNew ? "error" : "warning");

function versionFault(facts: Facts): Fault | undefined {
  if (Number.parseInt(facts.version, 10) >= OLDEST_VERSION) return;
  return [levelFor(facts), `the database is PostgreSQL ${facts.version}; use ${OLDEST_VERSION} or later`];
}

function encodingFault(facts: Facts): Fault | undefined {
  if (facts.encoding !== "UTF8")
    return [levelFor(facts), `the database's encoding is ${facts.encoding}; create one with encoding 'UTF8'`];
  if (facts.foldsCase) return;
  return ["warning", "the database's locale knows letter case only in ASCII, so searches miss; use a UTF-8 locale"];
}

function writingFault({ isStandby, isReadOnly }: Facts): Fault | undefined {
  if (isStandby) return ["error", "the database is a read-only standby; point DATABASE_URL at the primary"];
  if (!isReadOnly) return;
  return [
    "error",
    "the database is read-only; free its disk if that is why, and turn default_transaction_read_only off",
  ];
}

function rightsFault(facts: Facts): Fault | undefined {
  const { role, database, isNew } = facts;
  const needed = [
    isNew && !facts.mayCreateSchemas && `grant create on database ${database} to ${role}`,
    isNew && facts.mayCreateInPublic === null && "create schema public",
    isNew && !facts.mayCreateInPublic && `grant usage, create on schema public to ${role}`,
    ...facts.closedSchemas.map((schema) => `grant usage on schema ${schema} to ${role}`),
  ].filter(Boolean);
  const statements = [
    ...needed,
    ...(facts.mayUseTemporary ? [] : [`grant temporary on database ${database} to ${role}`]),
  ];
  if (statements.length === 0) return;
  const message = `the database user lacks rights; as the database's owner, run: ${statements.join("; ")}`;
  return [needed.length > 0 ? levelFor(facts) : "warning", message];
}

function extensionsFault({ missingExtensions }: Facts): Fault | undefined {
  if (missingExtensions.length === 0) return;
  return ["error", `the database server lacks ${missingExtensions.join(", ")}; install PostgreSQL's contrib package`];
}

function timeLimitsFault({ shortLimits }: Facts): Fault | undefined {
  if (shortLimits.length === 0) return;
  return ["warning", `${shortLimits.join(" and ")} will cut requests short with a 503; allow 5 seconds or more`];
}

function durabilityFault({ unsafeSettings }: Facts): Fault | undefined {
  if (unsafeSettings.length === 0) return;
  return ["warning", `a crash can lose paid orders; turn ${unsafeSettings.join(" and ")} on`];
}

/** Reads and changes nothing of Foyer's, so it works before the first migration. */
async function checkConnectedDatabase(client: ClientBase): Promise<DatabaseCheck[]> {
  const facts: Facts = (await client.query(FACTS, [EXTENSIONS, SHORTEST_TIME_LIMIT])).rows[0];
  const check = (name: string, fault: Fault | undefined, whenWell: string): DatabaseCheck => {
    const [level, message] = fault ?? ["ok", whenWell];
    return { name, level, message };
  };
  return [
    check("version", versionFault(facts), `PostgreSQL ${facts.version}`),
    check("encoding", encodingFault(facts), "UTF-8"),
    check("writing", writingFault(facts), "the database takes writes"),
    check("rights", rightsFault(facts), `${facts.role} has the rights that it needs`),
    check("extensions", extensionsFault(facts), `the extensions ${EXTENSIONS.join(", ")} are available`),
    check("time limits", timeLimitsFault(facts), "no time limit is under 5 seconds"),
    check("durability", durabilityFault(facts), "a commit is on disk before it is reported"),
  ];
}

/** Throws the first error, before anything is written. */
export async function requireSoundDatabase(client: ClientBase): Promise<void> {
  const failed = (await checkConnectedDatabase(client)).find(({ level }) => level === "error");
  if (failed) throw new StartupError(failed.message);
}

/** Every check, for a report. A database that cannot be reached gives one failed check, and nothing is thrown. */
export async function checkDatabase(url: string): Promise<DatabaseCheck[]> {
  const client = await connectOnce(url).catch((error: StartupError) => error);
  if (client instanceof StartupError) return [{ name: "connection", level: "error", message: client.message }];
  try {
    const message = client.ssl ? "connected with TLS" : "connected without TLS";
    return [{ name: "connection", level: "ok", message }, ...(await checkConnectedDatabase(client))];
  } catch (error) {
    return [{ name: "connection", level: "error", message: (error as Error).message }];
  } finally {
    await client.end();
  }
}
