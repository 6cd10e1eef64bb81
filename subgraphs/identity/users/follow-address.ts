import type { Managed } from "#kernel";
import { accessWithdrawn, applyChanges, Failure, type Sql, sql, type Transaction } from "#kernel";
import { ExternalLogins } from "./external-login.entity";
import type { ExternalLogin } from "./external-logins";
import { type User, Users } from "./user.entity";

/** What a login's tokens last said of its address. */
export interface ToldAddress {
  readonly email: string | null;
  readonly emailProved: boolean;
  /** The token's `iat`. */
  readonly issuedAt: number | null;
}

/** A `ToldAddress`, for a query that has `identity.external_logins` in it. */
export const TOLD_ADDRESS: Sql = sql`json_build_object('email', told_email, 'emailProved', told_proved, 'issuedAt', told_at)`;

/** A token with no address says nothing. An older one works until it expires, and must not undo a change. */
export function isNews(told: ToldAddress, last: ToldAddress): boolean {
  const isOlder = told.issuedAt !== null && last.issuedAt !== null && told.issuedAt < last.issuedAt;
  return told.email !== null && !isOlder && (told.email !== last.email || told.emailProved !== last.emailProved);
}

/** Gives a locked user a proved address. Returns false if another user has it, as two users are never merged. */
export async function takeAddress(tx: Transaction, user: Managed<User>, email: string): Promise<boolean> {
  // The constraint decides, because a sign-in by code can be making that other user at this moment.
  const refusal = await tx.tentatively(async (own) => {
    const same = await own.lock(Users, user.id);
    if (same) applyChanges(same, { email, claimedEmail: null });
  });
  if (refusal instanceof Failure) return false;
  // The savepoint had a copy of its own. Locking the row again brings the caller's up to date.
  await tx.lock(Users, user.id);
  return true;
}

/** Moves a user to the address in their token. If it is unproved or another user's, they only claim it. */
export async function followAddress(tx: Transaction, userId: string, told: ExternalLogin & ToldAddress): Promise<void> {
  const { issuer, subject, email, emailProved, issuedAt } = told;
  const [user, login] = await Promise.all([tx.lock(Users, userId), tx.lock(ExternalLogins, { issuer, subject })]);
  if (!user || !login || !email) return;
  if (!isNews(told, { email: login.toldEmail, emailProved: login.toldProved, issuedAt: login.toldAt })) return;
  applyChanges(login, { toldEmail: email, toldProved: emailProved, toldAt: issuedAt });
  if (user.email === email) return;
  if (user.email !== null) tx.publish(accessWithdrawn, null, { userId });
  if (!emailProved || !(await takeAddress(tx, user, email))) applyChanges(user, { email: null, claimedEmail: email });
}
