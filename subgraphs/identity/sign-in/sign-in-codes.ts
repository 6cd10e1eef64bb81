import { randomBytes, randomInt } from "node:crypto";
import {
  applyChanges,
  type Context,
  Failure,
  HOUR,
  later,
  MINUTE,
  sha256,
  type Transaction,
  transact,
  unauthenticated,
} from "#kernel";
import { entryLimits } from "../settings";
import { userWithEmail } from "../users/manage-users";
import { Users } from "../users/user.entity";
import { signInCodeEmail } from "./sign-in.emails";
import { SignInCodes, SpareSignInCodes } from "./sign-in-code.entity";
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
  const fresh = { codeHash: sha256(spare), expiresAt: later(tx.clock.now(), HOUR) };
  applyChanges(await tx.lockOrInsert(SpareSignInCodes, { email }, { email, ...fresh }), fresh);
  return spare;
}

async function spendSpareCode(tx: Transaction, email: string, code: string): Promise<boolean> {
  const spare = await tx.lock(SpareSignInCodes, { email, codeHash: sha256(code), expiresAt: { $gt: tx.clock.now() } });
  if (spare) await tx.remove(spare);
  return spare !== null;
}

/** Sends a new code, which replaces any earlier one. Returns when it expires. */
export async function sendCode(tx: Transaction, email: string): Promise<Date> {
  const spare = await countCode(tx, email);
  const code = String(randomInt(1_000_000)).padStart(6, "0");
  const expiresAt = later(tx.clock.now(), CODE_MINUTES * MINUTE);
  const fresh = { codeHash: hashOf(tx, email, code), tries: 0, expiresAt };
  applyChanges(await tx.lockOrInsert(SignInCodes, { email }, { email, ...fresh }), fresh);
  const locale = (await tx.ports.tenants.addressed(tx))?.locale;
  await tx.ports.mail.send(tx, signInCodeEmail, {
    to: email,
    locale,
    proved: (await tx.findOne(Users, { email })) !== null,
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
  const sent = await tx.lock(SignInCodes, { email, tries: { $lt: MOST_TRIES }, expiresAt: { $gt: tx.clock.now() } });
  if (sent && isHashOf(tx, email, code, sent.codeHash)) {
    await tx.remove(sent);
    return true;
  }
  if (sent) sent.tries++;
  return spendSpareCode(tx, email, code);
}

export async function discardCodes(tx: Transaction, email: string): Promise<void> {
  for (const sent of await Promise.all([tx.lock(SignInCodes, { email }), tx.lock(SpareSignInCodes, { email })]))
    if (sent) await tx.remove(sent);
}

export async function signInWithCode(ctx: Context, email: string, code: string): Promise<SignInTokens> {
  await ctx.services.limiter.consume(entryLimits.of(ctx).signIns, ctx.request.address);
  const tokens = await transact(ctx, async (tx) =>
    (await spendCode(tx, email, code)) ? startSignIn(tx, (await userWithEmail(tx, email)).id) : null,
  );
  if (!tokens) throw unauthenticated(WRONG_CODE);
  return tokens;
}
