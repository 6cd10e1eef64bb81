// What the installation has stored.
import { type Context, DAY, later, listFailedJobs } from "#kernel";
import { checkProviderKeys, type KeyCheck } from "../../subgraphs/commerce";
import { tenantsInBrief } from "../../subgraphs/identity";
import { emailTroubles } from "../../subgraphs/integrations";
import { hasDemo } from "../demo/guard";
import { knownSecrets } from "../secrets/known-secrets";
import { readStoredSecrets } from "../secrets/stored-secrets";
import type { Config } from "../settings/config";
import { about, type Finding } from "./finding";

type Tenant = Awaited<ReturnType<typeof tenantsInBrief>>[number];

const MOST_NAMED = 5;
/** An e-mail to a mistyped address never goes, and should not be a warning for as long as it is kept. */
const EMAIL_DAYS = 7;
const KEY_FAULTS = {
  refused: "is refused; set a good one with configurePaymentProvider",
  "too narrow": "may not read payments; give it that permission, or set another with configurePaymentProvider",
  none: "could not be checked, as the provider did not answer; see that this machine can reach it",
} as const;

export async function checkSecret(ctx: Context, config: Config): Promise<Finding[]> {
  const { ok, warning } = about("secret");
  const { current } = ctx.vault.ring;
  const { proposed } = await readStoredSecrets(ctx.services.database);
  const isSettled = knownSecrets({ ...config, newSecret: null }).at(-1) === current;
  if (proposed || (!isSettled && !config.secret))
    return [warning("a rotation has not finished; run foyer rotate-secret again")];
  if (!isSettled) return [warning("FOYER_NEW_SECRET is in force; move its value to FOYER_SECRET")];
  return [ok("it is the one that the database expects")];
}

export async function checkDemo(ctx: Context): Promise<Finding[]> {
  const { ok, error } = about("demo");
  if (!(await hasDemo(ctx))) return [ok("there is no demo data")];
  return [
    error(
      "the database holds the demo, whose tokens include a platform admin's; go live on a new database and data folder",
    ),
  ];
}

function findingOf({ provider, isForTests, answer }: KeyCheck, { slug, sandbox }: Tenant): Finding[] {
  const { ok, warning, error } = about("payments");
  const key = `the ${provider} key of ${slug}`;
  const isMisplaced = isForTests && !sandbox;
  return [
    ...(isMisplaced
      ? [
          error(
            `${key} is a test key in a live tenant, so test cards would buy real bookings; set the live one with configurePaymentProvider`,
          ),
        ]
      : []),
    ...(answer === "accepted" ? [] : [(sandbox ? warning : error)(`${key} ${KEY_FAULTS[answer]}`)]),
    ...(answer === "accepted" && !isMisplaced ? [ok(`${key} is accepted`)] : []),
  ];
}

export async function checkPayments(ctx: Context): Promise<Finding[]> {
  const [tenants, keys] = await Promise.all([tenantsInBrief(ctx), checkProviderKeys(ctx)]);
  const { warning } = about("payments");
  const keysOf = ({ id }: Tenant): KeyCheck[] => keys.filter(({ tenantId }) => tenantId === id);
  const findings = tenants.flatMap((tenant) => keysOf(tenant).flatMap((key) => findingOf(key, tenant)));
  const live = tenants.filter(({ sandbox }) => !sandbox);
  if (live.length === 0)
    findings.push(warning("there is no live tenant, so nothing can take real money; run foyer init"));
  const unpaid = live.filter((tenant) => keysOf(tenant).length === 0).map(({ slug }) => slug);
  if (unpaid.length > 0) {
    const more = unpaid.length > MOST_NAMED ? ` and ${unpaid.length - MOST_NAMED} more` : "";
    const names = unpaid.slice(0, MOST_NAMED).join(", ") + more;
    findings.push(warning(`${names} cannot be paid online; set a provider with configurePaymentProvider`));
  }
  return findings;
}

export async function checkJobs(ctx: Context): Promise<Finding[]> {
  const { ok, warning } = about("jobs");
  const count = await (await listFailedJobs(ctx, undefined, { first: 1 })).count();
  return [count === 0 ? ok("none has failed") : warning(`${count} failed for good; see foyer failed-jobs`)];
}

export async function checkEmails(ctx: Context): Promise<Finding[]> {
  const { ok, warning } = about("e-mails");
  const troubles = await emailTroubles(ctx, later(ctx.clock.now(), -EMAIL_DAYS * DAY));
  if (troubles.length === 0) return [ok(`none of the last ${EMAIL_DAYS} days has failed`)];
  return troubles.map(({ status, count, lastError }) =>
    warning(
      status === "failed"
        ? `${count} of the last ${EMAIL_DAYS} days failed, the newest with "${lastError}"; see the log, mend the cause and run foyer retry-emails`
        : `${count} will be tried again, the newest after "${lastError}"; the log has the mail server's reply`,
    ),
  );
}
