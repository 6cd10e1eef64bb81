import { randomBytes, randomInt } from "node:crypto";
import {
  type Context,
  Failure,
  HOUR,
  later,
  MINUTE,
  sha256,
  sql,
  type Transaction,
  transact,
  unauthenticated,
} from "#kernel";
import { entryLimits } from "../settings";
import { userWithEmail } from "../users/manage-users";
import { signInCodeEmail } from "./sign-in.emails";
import { type SignInTokens, startSignIn } from "./sign-ins";

const CODE_MINUTES = 10;
const MOST_TRIES = 5;

/** Keyed, because six digits are too few for a plain hash to hide. */
function hashOf(ctx: Context, email: string, code: string): string {
  return ctx.vault.sign("sign-in-code", `${email} ${code}`);
}

function isHashOf(ctx: Context, email: string, code: string, hash: string): boolean {
  return ctx.vault.verifies("sign-in-code", `${email} ${code}`, hash);
}

/**
 * Anyone can use up an address's codes for the hour, and the tries of each. So the last one comes with a spare that
 * lasts the hour, and is too long to need a limit on tries. Returns the spare if this is the last.
 */
async function countCode(tx: Transaction, email: string): Promise<string | null> {
  const standing = await tx.countUse(entryLimits.of(tx).signInCodes, email).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    const message = `${error.message}; sign in with the spare code in the latest e-mail`;
    throw new Failure(error.kind, error.code, message, { ...error.facts, details: { spareCodeSent: true } });
  });
  if (standing?.remaining !== 0) return null;
  const spare = randomBytes(12).toString("hex");
  await tx.rows(sql`
    insert into identity.spare_sign_in_codes (email, code_hash, expires_at)
    values (${email}, ${sha256(spare)}, ${later(tx.clock.now(), HOUR)})
    on conflict (email) do update set code_hash = excluded.code_hash, expires_at = excluded.expires_at`);
  return spare;
}

async function spendSpareCode(tx: Transaction, email: string, code: string): Promise<boolean> {
  const spent = await tx.row(sql`
    delete from identity.spare_sign_in_codes
    where email = ${email} and code_hash = ${sha256(code)} and expires_at > ${tx.clock.now()} returning email`);
  return spent !== null;
}

/** Sends a new code, which replaces any earlier one. Returns when it expires. */
export async function sendCode(tx: Transaction, email: string): Promise<Date> {
  const spare = await countCode(tx, email);
  const code = String(randomInt(1_000_000)).padStart(6, "0");
  const expiresAt = later(tx.clock.now(), CODE_MINUTES * MINUTE);
  await tx.rows(sql`
    insert into identity.sign_in_codes (email, code_hash, tries, expires_at)
    values (${email}, ${hashOf(tx, email, code)}, 0, ${expiresAt})
    on conflict (email) do update set code_hash = excluded.code_hash, tries = 0, expires_at = excluded.expires_at`);
  const locale = (await tx.ports.tenants.addressed(tx))?.locale;
  await tx.ports.mail.send(tx, signInCodeEmail, {
    to: email,
    locale,
    proved: (await tx.row(sql`select from identity.users where email = ${email}`)) !== null,
    values: { code, spare_code: spare, minutes: String(CODE_MINUTES) },
  });
  return expiresAt;
}

export async function requestSignInCode(tx: Transaction, email: string): Promise<Date> {
  await tx.countUse(entryLimits.of(tx).signIns, tx.request.address);
  return sendCode(tx, email);
}

export const WRONG_CODE = `The code is wrong, used or expired; after ${MOST_TRIES} tries, ask for a new one`;

/** Whether the code proves the address. Refuse only after the commit, so that a wrong guess stays counted. */
export async function spendCode(tx: Transaction, email: string, code: string): Promise<boolean> {
  const sent = await tx.row<{ codeHash: string }>(sql`
    update identity.sign_in_codes set tries = tries + 1
    where email = ${email} and tries < ${MOST_TRIES} and expires_at > ${tx.clock.now()}
    returning code_hash as "codeHash"`);
  if (!sent || !isHashOf(tx, email, code, sent.codeHash)) return spendSpareCode(tx, email, code);
  await tx.rows(sql`delete from identity.sign_in_codes where email = ${email}`);
  return true;
}

export async function signInWithCode(ctx: Context, email: string, code: string): Promise<SignInTokens> {
  await ctx.services.limiter.consume(entryLimits.of(ctx).signIns, ctx.request.address);
  const tokens = await transact(ctx, async (tx) =>
    (await spendCode(tx, email, code)) ? startSignIn(tx, (await userWithEmail(tx, email)).id) : null,
  );
  if (!tokens) throw unauthenticated(WRONG_CODE);
  return tokens;
}
