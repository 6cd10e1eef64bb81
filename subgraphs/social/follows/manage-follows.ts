import { invalidField, notFound, sql, type Transaction } from "#kernel";
import { requireParticipant } from "../shared/participants";
import { estranged, socialActivity } from "./relations";

/** Makes a follow and a block between the same two people take turns. Returns the caller's id. */
async function lockPair(tx: Transaction, otherId: string): Promise<string> {
  const userId = requireParticipant(tx.actor);
  if (otherId === userId) throw invalidField("userId", "must be someone other than yourself");
  const pair = [userId, otherId].sort();
  for (const id of pair) await tx.ports.people.keep(tx, id);
  await tx.lockName(`social.pair:${pair}`);
  return userId;
}

export async function follow(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  if (await tx.row(sql`select 1 where ${otherId}::uuid in ${estranged(tx)}`)) throw notFound("User");
  await tx.rows(
    sql`insert into social.follows (follower_id, followed_id) values (${userId}, ${otherId}) on conflict do nothing`,
  );
  tx.publish(socialActivity, null, { kind: "follow", userId, otherId });
  return { id: otherId };
}

export async function unfollow(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  await tx.rows(sql`delete from social.follows where follower_id = ${userId} and followed_id = ${otherId}`);
  tx.publish(socialActivity, null, { kind: "unfollow", userId, otherId });
  return { id: otherId };
}

export async function block(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  await tx.rows(
    sql`insert into social.blocks (blocker_id, blocked_id) values (${userId}, ${otherId}) on conflict do nothing`,
  );
  await tx.rows(sql`
    delete from social.follows
    where (follower_id = ${userId} and followed_id = ${otherId}) or (follower_id = ${otherId} and followed_id = ${userId})`);
  tx.publish(socialActivity, null, { kind: "block", userId, otherId });
  return { id: otherId };
}

export async function unblock(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  await tx.rows(sql`delete from social.blocks where blocker_id = ${userId} and blocked_id = ${otherId}`);
  const stillBlocked = await tx.row(sql`select 1 where ${otherId}::uuid in ${estranged(tx)}`);
  if (!stillBlocked) tx.publish(socialActivity, null, { kind: "unblock", userId, otherId });
  return { id: otherId };
}
