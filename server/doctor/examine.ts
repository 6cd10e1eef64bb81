import { type Module, StartupError } from "#kernel";
import { checkDatabase, type Database } from "#kernel/internal";
import { checkMail } from "../../subgraphs/integrations";
import { mailSettings } from "../../subgraphs/integrations/settings";
import { type Config, readConfig } from "../settings/config";
import { unknownSettings } from "../settings/unknown-settings";
import { type Closers, withClosers } from "../start/closers";
import {
  existingDatabaseUrl,
  existingVault,
  newerMigrations,
  openExistingDatabase,
  visitorContext,
} from "../start/existing-installation";
import { checkDemo, checkEmails, checkJobs, checkPayments, checkSecret } from "./check-data";
import { checkDocuments } from "./check-documents";
import { checkOpenness, checkOrderLink, checkProxies, checkPublicUrl } from "./check-exposure";
import { checkBucket, checkRedis } from "./check-stores";
import { about, attempt, type Finding } from "./finding";

const isError = ({ level }: Finding): boolean => level === "error";

async function examineData(config: Config, database: Database): Promise<Finding[]> {
  const ctx = visitorContext(config, database, await existingVault(database, config));
  return [
    ...(await checkSecret(ctx, config)),
    ...(await attempt("demo", () => checkDemo(ctx))),
    ...(await attempt("payments", () => checkPayments(ctx))),
    ...(await attempt("jobs", () => checkJobs(ctx))),
    ...(await attempt("e-mails", () => checkEmails(ctx))),
  ];
}

/** Each step needs the one before it. */
async function examineDatabase(given: Config, closers: Closers): Promise<Finding[]> {
  const config = { ...given, databaseUrl: await existingDatabaseUrl(given, closers) };
  const findings = (await checkDatabase(config.databaseUrl)).map(({ level, message }) =>
    about("database")[level](message),
  );
  if (findings.some(isError)) return findings;
  const stored = await attempt("migrations", async () => {
    const database = await openExistingDatabase(config, closers);
    const [newer] = await newerMigrations(database, config);
    return [
      newer
        ? about("migrations").warning(`the database is one release ahead (it has ${newer}); finish the upgrade`)
        : about("migrations").ok("none is pending"),
      ...(await attempt("secret", () => examineData(config, database))),
    ];
  });
  return [...findings, ...stored];
}

async function examineAll(config: Config, closers: Closers): Promise<Finding[]> {
  const [database, ...others] = await Promise.all([
    attempt("database", () => examineDatabase(config, closers)),
    attempt("mail", async () =>
      (await checkMail(mailSettings.of(config))).map(({ level, message }) => about("mail")[level](message)),
    ),
    attempt("Redis", () => checkRedis(config)),
    attempt("bucket", () => checkBucket(config)),
    attempt("public URL", () => checkPublicUrl(config)),
    attempt("documents", () => checkDocuments(config)),
  ]);
  const skipped = database.some(({ check }) => check === "payments")
    ? []
    : [
        about("payments").warning(
          "keys, demo data, jobs and e-mails were not checked; mend the error above, and run this again",
        ),
      ];
  return [
    ...database,
    ...skipped,
    ...others.flat(),
    checkProxies(config),
    checkOrderLink(config),
    ...checkOpenness(config),
  ];
}

/** Looks at the installation that the variables describe. It stores nothing, and sends no e-mail. */
export async function examine(variables: NodeJS.ProcessEnv, ownModules: readonly Module[] = []): Promise<Finding[]> {
  const { ok, warning, error } = about("settings");
  let unknown: Finding[] = [];
  let config: Config;
  try {
    unknown = unknownSettings(variables, ownModules).map(warning);
    config = { ...readConfig(variables, false, ownModules), logLevel: "silent" };
  } catch (fault) {
    if (fault instanceof StartupError) return [...unknown, error(`${fault.message}; nothing else was checked`)];
    throw fault;
  }
  const settings = unknown.length > 0 ? unknown : [ok("all are known and well formed")];
  return [...settings, ...(await withClosers((closers) => examineAll(config, closers)))];
}
